import { describe, expect, test } from "bun:test";
import { http } from "../plugins/http-file/read.ts";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const BYTES = Buffer.from([0, 10, 255, 13, 10, 123, 123, 118, 125, 125, 10]);

/** Runs a file's only request against a server that keeps its bytes. `HOST` in the text is that server. */
async function sent(text: string, files = {}, args: string[] = []) {
  using server = await recorder();
  const work = project({ "api.http": text.replaceAll("HOST", server.url), "a.bin": BYTES, ...files });
  const { code, stderr } = await work.run(["api.http", ...args]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return server.last;
}

describe(".http on the wire", () => {
  test("the version is no part of the path", async () => {
    expect((await sent("GET HOST/a HTTP/1.1")).target).toBe("/a");
  });

  test("a form on two lines is one form", async () => {
    const text = "POST HOST\nContent-Type: application/x-www-form-urlencoded\n\na=1\n&b=2\n";
    expect((await sent(text)).text).toBe("a=1&b=2");
  });

  test("a query with spaces is kept whole", async () => {
    expect((await sent("GET HOST/?$filter=n eq 'x'")).target).toBe("/?$filter=n%20eq%20'x'");
  });

  test("multipart gets CRLF framing, and its files are untouched", async () => {
    const head = (name: string) => `--b\nContent-Disposition: form-data; name="${name}"\n\n`;
    const text = `POST HOST\nContent-Type: multipart/form-data; boundary=b\n\n${head("t")}one\n${head("f")}< ./a.bin\n\n--b--\n`;
    const crlf = (lines: string) => Buffer.from(lines.replaceAll("\n", "\r\n"));
    expect((await sent(text)).body).toEqual(
      Buffer.concat([crlf(`${head("t")}one\n${head("f")}`), BYTES, crlf("\n--b--\n")]),
    );
  });

  test("< sends exactly a file's bytes, and <@ fills in its variables", async () => {
    expect((await sent("PUT HOST\n\n< ./a.bin\n\n")).body).toEqual(BYTES);
    const filled = await sent('@v = a"b\nPUT HOST\n\n<@ ./a.json', { "a.json": '{"k":"{{v}}"}' });
    expect(JSON.parse(filled.text)).toEqual({ k: 'a"b' });
  });

  test.each([
    ["Basic ada:secret", []],
    ["Basic {{user}} secret", ["-e", "user=ada"]],
    ["Basic {{login}}", ["-e", "login=ada:secret"]],
    ["Basic {{login}}", ["-e", `login=${btoa("ada:secret")}`]],
  ])("%s %j is encoded once", async (value, args) => {
    const request = await sent(`GET HOST\nAuthorization: ${value}`, {}, args);
    expect(request.header("Authorization")).toBe(`Basic ${btoa("ada:secret")}`);
  });

  test.each(["query { a }", "< ./a.graphql"])("GraphQL from %j is sent as JSON", async (query) => {
    const request = await sent(`GRAPHQL HOST\n\n${query}\n\n{"id": 1}`, { "a.graphql": "query { a }\n" });
    expect([request.method, request.header("Content-Type")]).toEqual(["POST", "application/json"]);
    expect(JSON.parse(request.text)).toEqual({ query: "query { a }", variables: { id: 1 } });
  });
});

test("requests written as .http send the same bytes as the keys they came from", async () => {
  using server = await recorder();
  const requests = [
    { params: { q: "%cafe {{v}} \\{{x}}" }, form: { "a&b": "é *~{{v}}" } },
    {
      json: { k: '"{{v}}" \\{{x}}', list: [1, null] },
      auth: { type: "basic", username: "a", password: "{{v}}" },
    },
    {
      headers: { "Content-Type": "multipart/form-data; boundary=b" },
      multipart: { t: "{{v}}", f: { file: "a.bin" } },
    },
    { headers: { "Content-Type": "multipart/form-data; boundary=b" }, multipart: { t: "one\n# two" } },
    { graphql: { query: "query A { a }", variables: { k: "{{v}}" }, operationName: "A" } },
    { body: "text\n" },
  ].map((keys) => ({ url: server.url, ...keys }));
  const collection = { variables: { v: 'a"&b' }, requests };
  const work = project({
    "a.json": JSON.stringify(collection),
    "a.http": http.stringify(collection),
    "a.bin": BYTES,
  });
  const wire = async (file: string) => {
    await work.run(["run", file, "--all"]);
    return server.seen.splice(0).map(({ raw }) => raw.toString("latin1"));
  };
  const original = await wire("a.json");
  expect(original).toHaveLength(requests.length);
  expect(await wire("a.http")).toEqual(original);
});

test("a script is reported with its line, for the request that has it", async () => {
  using server = await recorder();
  const work = project({
    "api.rest": `### a\nPOST ${server.url}\n\nx\n\n> {% client.log(1) %}\n### b\nGET ${server.url}`,
  });
  expect((await work.run(["run", "api.rest", "a"])).stderr).toContain(
    "this script is not run\n  api.rest:6:1",
  );
  expect(server.last.text).toBe("x");
  expect((await work.run(["run", "api.rest", "b"])).stderr).toBe("");
});

test("a bad header stops its own request and no other", async () => {
  using server = await recorder();
  const work = project({ "api.http": `### a\nGET ${server.url}\nAccept text\n### b\nGET ${server.url}` });
  const refused = await work.run(["run", "api.http", "a"]);
  expect([refused.code, server.seen.length]).toEqual([2, 0]);
  expect(refused.stderr).toContain("api.http:3:1");
  expect((await work.run(["run", "api.http", "b"])).code).toBe(0);
  expect((await work.run(["check"])).code).toBe(2);
});

test("a .ws file talks to a host whose variable has no scheme", async () => {
  using server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: (request, self) => (self.upgrade(request) ? undefined : new Response("no", { status: 400 })),
    websocket: { message: (socket, text) => void socket.send(`got ${text}`) },
  });
  const work = project({ "chat.ws": "WEBSOCKET {{host}}/live\n\n### Greet\n> hello\n<\n" });
  const { code, stdout } = await work.run(["chat.ws", "-e", `host=127.0.0.1:${server.port}`]);
  expect([code, stdout]).toEqual([0, "got hello\n"]);
});

describe("as people save it", () => {
  const FILES = {
    http: '@who = Zoë\n\n### One\n# @timeout 5\npost HOST/a\n  ?n=007\nX-Who: me\n\n{"who":"{{who}}","n":2.50}\n',
    yaml: 'variables:\n  who: Zoë\nrequests:\n  - method: post\n    url: HOST/a\n    params: { n: 007 }\n    headers:\n      X-Who: me\n    json:\n      who: "{{who}}"\n      n: 2.50\n',
    jsonc:
      '// one\n{\n"variables": {"who": "Zoë"},\n"url": "HOST/a?n=007",\n"headers": {"X-Who": "me"},\n"json": {"who": "{{who}}", "n": 2.50},\n}\n',
  };
  const SAVED: Record<string, (text: string) => Buffer> = {
    "a BOM and CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    "UTF-16 and stray spaces": (text) => Buffer.from(`\ufeff\n${text.replaceAll("\n", " \t\n")}`, "utf16le"),
    "bare CR and no last line end": (text) => Buffer.from(text.trim().replaceAll("\n", "\r")),
  };
  for (const [extension, text] of Object.entries(FILES)) {
    test.each(Object.keys(SAVED))(`.${extension} with %s`, async (way) => {
      using server = await recorder();
      const name = `API.${extension.toUpperCase()}`;
      const work = project({ [name]: SAVED[way](text.replace("HOST", server.url)) });
      expect((await work.run(["run", name])).stderr).toBe("");
      const { method, target, text: body } = server.last;
      expect([method, target, server.last.header("X-Who"), body]).toEqual([
        "POST",
        "/a?n=007",
        "me",
        '{"who":"Zoë","n":2.50}',
      ]);
    });
  }
});

test("a folder's other files are passed over, even broken ones, and our broken ones are not", async () => {
  const work = project({
    "one.yml": "url: http://h/one\nrequiresConfirmation: true\ndocumentation: { description: x }",
    "two.json": '[{"url": "http://h/two"}]',
    "package.json": '{"name": "x", "repository": {"url": "http://h"}}',
    "composer.json": '{"name": "x", "url": "http://h"}',
    "site/_config.yml": "name: x\nurl: http://h",
    "broken.json": '{"title": "x", "url": "http://h", oops',
    "_config.yml": "title: x\nurl: http://h\ntheme: y",
    "chart.yaml": "kind: Pod\nurl: {{ .Values.url }}\nresources:\n  requests:\n    cpu: 1",
    "Dockerfile.http": "# build\nFROM node:22\nWORKDIR /app",
    "game.ws": "function main() {}",
  });
  const listed = await work.run(["list", "-o", "json"]);
  expect([listed.stderr, listed.json().map(({ url }) => url)]).toEqual([
    "",
    ["http://h/one", "http://h/two"],
  ]);
  work.write("ours.yaml", "url: {{base}}/a");
  work.write("ours.json", '{"method": "GET" "url": "http://h"}');
  const { code, stderr } = await work.run(["check"]);
  expect([code, stderr.match(/ours\.\w+:\d+:\d+/g)]).toEqual([2, ["ours.json:1:18", "ours.yaml:1:14"]]);
});
