import { isTable, stringifyJson, type Table } from "hail/plugin";
import { structured } from "./directive-kinds.ts";
import type { Draft } from "./draft.ts";
import type { Token } from "./lines.ts";
import { readOptions, splitWords, writeOptions } from "./words.ts";

/** The keys that a scheme's values go to when they are given with no names. */
const POSITIONS = new Map([
  ["bearer", ["token"]],
  ["basic", ["username", "password"]],
  ["digest", ["username", "password"]],
  ["apikey", ["name", "value", "in"]],
  ["aws", ["accessKeyId", "secretAccessKey"]],
]);

const AWS_OPTIONS: Record<string, string> = { token: "sessionToken", region: "region", service: "service" };

/** `user:pass` or `user pass`. Undefined for one word, which is taken as already encoded. */
export function splitLogin(text: string): { username: string; password: string } | undefined {
  const [, username, password = ""] =
    /^((?:\{\{[^{}]*\}\}|(?!\{\{[^{}]*\}\})[^\s:])*)(?:\s*:\s*|\s+)(.*)$/s.exec(text) ?? [];
  return username === undefined ? undefined : { username, password };
}

/** The `auth` table that an Authorization header stands for. Undefined if it is to be sent as written. */
export function readAuthorization(value: string): Table | undefined {
  const [, scheme = "", rest = ""] = /^(\w+)\s+(.*)$/s.exec(value) ?? [];
  const type = scheme.toLowerCase();
  if (type === "basic" || (type === "digest" && !/\b(username|realm|nonce)\*?=/i.test(rest))) {
    const login = splitLogin(rest);
    return login && { type, ...login };
  }
  if (type !== "aws") return undefined;
  const auth: Table = { type };
  const keys: string[] = [];
  for (const word of splitWords(rest.replace(/\b(token|region|service):\s+/gi, "$1:"))) {
    const [, label = "", option] = /^(token|region|service):(.*)$/is.exec(word) ?? [];
    if (option === undefined) keys.push(word);
    else auth[AWS_OPTIONS[label.toLowerCase()] as string] = option;
  }
  const [accessKeyId, secretAccessKey] = keys;
  // One word is a ready-made signature of version 2. With none, the keys come from the environment.
  if (keys.length === 2) return { ...auth, accessKeyId, secretAccessKey };
  return keys.length === 0 ? auth : undefined;
}

/** `bearer {{token}}`, `oauth2 grant=password scope="a b"`, or a table. */
export function readAuthDirective(value: Token, draft: Draft): unknown {
  if (/^\{(?!\{)/.test(value.text)) return structured(value.text, value, draft);
  const { words, options } = readOptions(value.text);
  const [type = options.type ?? "", ...values] = words;
  const known = POSITIONS.get(type.toLowerCase());
  const login = known?.[0] === "username" && values.length === 1 && splitLogin(values[0] ?? "");
  if (values.length > (known?.length ?? 0)) {
    draft.fail(
      value,
      `"${values.at(-1)}" needs a name`,
      'write each option as name=value, or name="two words"',
    );
  }
  const named = login || Object.fromEntries(values.map((each, index) => [known?.[index], each]));
  return { ...named, ...options, type: known ? type.toLowerCase().replace("apikey", "apiKey") : type };
}

export function writeAuthDirective(auth: unknown): string[] {
  if (!isTable(auth)) return ["none"];
  const { type, ...options } = auth;
  const simple = Object.entries(auth).every(
    ([key, value]) => /^[\w.-]+$/.test(key) && (typeof value === "string" || value === undefined),
  );
  return [
    simple && /^[\w-]+$/.test(String(type)) ? `${type} ${writeOptions(options)}`.trim() : stringifyJson(auth),
  ];
}

/** The header that other clients understand too, where it says all that the table does. */
export function writeAuthorization(auth: unknown): string | undefined {
  if (!isTable(auth)) return undefined;
  const labelled = Object.entries(AWS_OPTIONS).flatMap(([label, key]) =>
    auth[key] ? `${label}:${auth[key]}` : [],
  );
  const spellings: Table = {
    basic: `Basic ${auth.username}:${auth.password}`,
    digest: `Digest ${auth.username} ${auth.password}`,
    aws: ["AWS", auth.accessKeyId, auth.secretAccessKey, ...labelled].join(" "),
  };
  const header = String(spellings[String(auth.type)]).trim();
  return !/[\r\n]/.test(header) && Bun.deepEquals({ ...readAuthorization(header) }, { ...auth })
    ? header
    : undefined;
}
