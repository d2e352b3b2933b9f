import { isTable, stringifyJson, type Table } from "hail/plugin";
import { readAuthDirective, writeAuthDirective } from "./authorization.ts";
import {
  entries,
  flag,
  type Kind,
  list,
  number,
  onOneLine,
  query,
  readOnly,
  repeated,
  single,
  structured,
  text,
  toCount,
  toSeconds,
  wrap,
} from "./directive-kinds.ts";
import type { Draft } from "./draft.ts";
import type { Block, Field } from "./outline.ts";
import { readOptions, unwrap, writeOptions } from "./words.ts";

const description: Kind = {
  path: ["description"],
  bare: true,
  read(value, draft) {
    const above = draft.data.description;
    draft.set(["description"], above === undefined ? value.text : `${above}\n${value.text}`, value);
  },
  write: (value: unknown) =>
    String(value)
      .trim()
      .split(/\r\n?|\n/)
      .map((line) => line.trim()),
};

const prompt: Kind = {
  path: ["variables"],
  read(value, draft) {
    const [, name = "", description] = /^(\S+)\s*(.+)?/s.exec(value.text) ?? [];
    draft.set(["variables", name], { interactive: true, ...(description && { description }) }, value);
  },
};

/** REST Client's way to ask first. With text after it, it is somebody's note. */
const note: Kind = {
  path: ["confirm"],
  bare: true,
  read(value, draft) {
    if (!value.text) draft.set(["confirm"], true, value);
  },
};

const variable: Kind = {
  path: ["variables"],
  read(value, draft) {
    const [, name, plain, table = ""] = /^([^\s=]+)\s*(?:=\s*(.*)|\s(\{.*))$/s.exec(value.text) ?? [];
    if (name === undefined)
      return draft.fail(value, "this needs a name and a value", "as in @variable page = 1");
    draft.set(["variables", name], plain ?? structured(table, value, draft), value);
  },
  write: (variables: Table) =>
    Object.entries(variables).map(([name, value]) =>
      isPlainValue(value)
        ? `${name} = ${value ?? ""}`.trim()
        : `${name} ${stringifyJson(isTable(value) ? value : { value })}`,
    ),
};

/** It reads back the same from after an `=`. */
export function isPlainValue(value: unknown): boolean {
  return !isTable(value) && !/^\s|\s$|[\r\n]/.test(String(value));
}

const retry = single(
  "retry",
  (value, draft) => {
    const { words, options } = readOptions(value.text.replaceAll(",", " "));
    const { times = words[0], delay = words[1], ...others } = options;
    if (words.length > 2 || Object.keys(others).length > 0) {
      draft.fail(
        value,
        "a retry takes a count and a delay",
        "as in @retry 10 0.5, or @retry times=10 delay=500ms",
      );
    }
    return {
      ...(times !== undefined && { times: toCount(times, value, draft) }),
      ...(delay !== undefined && { delay: toSeconds(delay, value, draft) }),
    };
  },
  (value: Table) => [writeOptions(value)].filter(Boolean),
);

const protocol: Kind = {
  path: [],
  read(value, draft) {
    if (!/^(graphql|https?)$/i.test(value.text))
      draft.fail(value, `unknown protocol "${value.text}"`, "it is http or graphql");
  },
};

const body: Kind = {
  path: ["body"],
  read(value, draft) {
    const exact = /^["[]/.test(value.text) ? structured(value.text, value, draft) : undefined;
    // Other tools document a request's body under this name.
    if (exact !== undefined) draft.set([Array.isArray(exact) ? "bodyParts" : "body"], exact, value);
  },
};

const proxy = single(
  "proxy",
  (value) => (/^false$/i.test(value.text) ? false : value.text),
  (value: unknown) => [String(value || false)],
);

/**
 * Every directive, with an example of its value. Reading, writing and the reference all come from here.
 * Names match in any letter case, with or without hyphens.
 */
export const DIRECTIVES: Record<string, [example: string, kind: Kind]> = {
  name: ["login", readOnly(text("name"))],
  description: ["Signs in", description],
  tags: ["smoke, auth", list("tags")],
  category: ["auth", readOnly(list("tags"))],
  prompt: ["code The code from the app", prompt],
  variable: ["page = 1", variable],
  auth: ["bearer {{token}}", single("auth", readAuthDirective, writeAuthDirective)],
  protocol: ["graphql", protocol],
  operation: ["Viewer", { path: [], read() {} }],
  body: ['"exact\\n"', body],
  timeout: ["500 ms", number("timeout", toSeconds)],
  "no-redirect": ["", flag("followRedirects", true)],
  "no-cookie-jar": ["", flag("cookies", true)],
  "no-log": ["", flag("history", true)],
  confirmation: ["true", flag("confirm")],
  confirm: ["", readOnly(flag("confirm"))],
  note: ["", note],
  proxy: ["socks5://localhost:1080", proxy],
  "unix-socket": ["/run/api.sock", text("unixSocket")],
  resolve: ["api.test 127.0.0.1", entries("resolve", " ", "@resolve api.test 127.0.0.1", String)],
  "tls.certFile": ["client.pem", text("tls.certFile")],
  "tls.keyFile": ["client.key", text("tls.keyFile")],
  "tls.caFile": ["ca.pem", text("tls.caFile")],
  "tls.passphrase": ["{{KEY_PASSWORD}}", text("tls.passphrase")],
  "tls.insecureSkipVerify": ["true", flag("tls.insecureSkipVerify")],
  depends: ["login, setup.http", list("dependsOn")],
  ref: ["login", readOnly(list("dependsOn"))],
  retry: ["10 0.5", retry],
  extract: ["token access_token", entries("extract", " ", "@extract token access_token", onOneLine)],
  assert: ["status == 200", repeated("assert", (value) => [value], onOneLine)],
  schema: ["user.schema.json", text("schema")],
  expectedStatusCodes: ["200,3xx", list("expectedStatusCodes")],
  expectedBodyExact: ['"OK"', text("expectedBodyExact")],
  expectedBody: ['"success"', repeated("expectedBodyContains", (value) => [unwrap(value)], wrap)],
  expectedBodyContains: [
    "success",
    readOnly(repeated("expectedBodyContains", (value) => [unwrap(value)], wrap)),
  ],
  expectedBodyPattern: ["^ok", text("expectedBodyPattern")],
  expectedBodyField: ["id=/^\\d+$/", entries("expectedBodyFields", "=", "@expectedBodyField id=1", wrap)],
  filter: ["users[?active]", query("filter")],
  query: ["[].name", query("query")],
  model: ["product", text("model")],
  streaming: ["true", flag("streaming")],
  reconnect: ["", flag("reconnect")],
  "max-events": ["10", number("maxEvents", toCount)],
  "max-seconds": ["5", number("maxSeconds", toSeconds)],
  subprotocol: ["chat", list("subprotocols")],
  proto: ["api.proto", list("proto")],
  "import-path": ["protos", list("importPaths")],
};

const fold = (name: string): string => name.toLowerCase().replace(/[-_]/g, "");
const KINDS = new Map(Object.entries(DIRECTIVES).map(([name, [, kind]]) => [fold(name), kind]));
// A request key that differs from its directive by more than case is a natural guess at it.
for (const kind of [...KINDS.values()]) {
  const [key, inner] = kind.path;
  const isAlias = kind.write && inner === undefined && !kind.bare && key !== "variables";
  if (isAlias && !KINDS.has(fold(`${key}`))) KINDS.set(fold(`${key}`), kind);
}

export function kindOf({ name }: Field): Kind | undefined {
  return KINDS.get(fold(name.text));
}

/** The value of the block's last directive with this name. */
export function directiveValue({ directives }: Block, name: string): string | undefined {
  return directives.findLast((directive) => fold(directive.name.text) === name)?.value.text;
}

/** An unknown directive is a comment. */
export function applyDirectives(directives: Field[], { notes }: Block, draft: Draft): void {
  for (const directive of directives) {
    const { name, value } = directive;
    const kind = kindOf(directive);
    if (kind && (value.text || kind.bare)) kind.read(value, draft);
    else if (kind) notes.push({ at: name, message: `@${name.text} has no value, so it is ignored` });
  }
}
