import { recorder } from "./recorder.ts";

export const TOKEN = "tok-9f8e7d6c5b4a+/=";
export const PASSWORD = "p@ss w0rd&more";

/** A small API with a login and notes. `/reply?status=…&body=…&type=…` answers whatever it is told to. */
export function notesApi() {
  const notes = new Map<string, unknown>();
  let made = 0;
  return recorder(({ method, target, text, header }) => {
    const { pathname, searchParams: query } = new URL(target, "http://localhost");
    if (pathname === "/reply") {
      const headers = { "Content-Type": query.get("type") ?? "application/json", "X-Id": "h-1" };
      return { status: Number(query.get("status") ?? 200), headers, body: query.get("body") ?? "{}" };
    }
    if (pathname === "/login")
      return JSON.parse(text).password === PASSWORD
        ? { json: { access_token: TOKEN } }
        : { status: 401, json: { error: "wrong login" } };
    if (header("authorization") !== `Bearer ${TOKEN}`)
      return { status: 401, json: { error: "log in first" } };
    const id = pathname.split("/")[2] ?? String(++made);
    if (method === "POST") notes.set(id, { id: Number(id), ...JSON.parse(text) });
    if (!notes.has(id)) return { status: 404, json: { error: "no such note" } };
    if (method === "DELETE") return notes.delete(id) ? { status: 204 } : undefined;
    return { status: method === "POST" ? 201 : 200, json: notes.get(id) };
  });
}

/** A `[[requests]]` table. Values are written as JSON, which for strings, numbers and lists is TOML too. */
export function request(name: string, url: string, keys: Record<string, unknown> = {}) {
  const toml = (value: unknown): string =>
    value?.constructor === Object
      ? `{ ${Object.entries(value as object)
          .map(([key, item]) => `${JSON.stringify(key)} = ${toml(item)}`)
          .join(", ")} }`
      : JSON.stringify(value);
  return `[[requests]]\n${Object.entries({ name, url, ...keys })
    .map(([key, value]) => `${key} = ${toml(value)}\n`)
    .join("")}`;
}

export function reply(base: string, body: unknown, more: Record<string, string> = {}) {
  return `${base}/reply?${new URLSearchParams({ body: typeof body === "string" ? body : JSON.stringify(body), ...more })}`;
}

/** Log in, create, read, delete, and see that it is gone. */
export function notesFlow(base: string, password = PASSWORD) {
  const auth = { type: "bearer", token: "{{token}}" };
  return [
    request("Login", `${base}/login`, { json: { password }, extract: { token: "access_token" } }),
    request("Create", `${base}/notes`, {
      auth,
      json: { title: "milk" },
      extract: { id: "id" },
      assert: ["status == 201"],
    }),
    request("Read", `${base}/notes/{{id}}`, { auth, assert: ["body.title == 'milk'"] }),
    request("Delete", `${base}/notes/{{id}}`, { auth, method: "DELETE" }),
    request("Gone", `${base}/notes/{{id}}`, { auth, assert: ["status == 404"] }),
  ].join("");
}

/** The forms in which a secret must not be found. */
export function formsOf(secret: string) {
  const bytes = Buffer.from(secret);
  const form = new URLSearchParams({ "": secret }).toString().slice(1);
  return [
    secret,
    encodeURIComponent(secret),
    form,
    bytes.toString("base64"),
    bytes.toString("hex"),
    Buffer.from(secret, "utf16le").toString("latin1"),
  ];
}
