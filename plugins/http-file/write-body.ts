import { basename } from "node:path";
import { isTable, SourceFile, stringifyJson, type Table } from "hail/plugin";
import { type Part, partsToKeys } from "./body.ts";
import { cannotSay, encodeFields, encodeLiterals, toEntries, toJsonText } from "./encode.ts";
import { parseHttp } from "./parse.ts";
import { writeOptions } from "./words.ts";

export const BODY_KEYS = [
  "body",
  "json",
  "form",
  "multipart",
  "bodyFile",
  "bodyParts",
  "graphql",
  "messages",
];

export interface WrittenBody {
  lines: string[];
  /** The value of `@body`, for a body that lines cannot hold. */
  exact?: string;
  /** The Content-Type that the request must have, where that is not the one it declares. */
  contentType?: string;
}

const toLines = (text: string): string[] => text.split(/\r\n?|\n/);

/** What the parser makes of these lines. Asking it is the one sure way to know that they read back. */
function readBack(method: string, contentType: string | undefined, lines: string[]): Table | undefined {
  const text = [`${method} http://h`, `Content-Type: ${contentType ?? ""}`, "", ...lines].join("\n");
  try {
    const { requests } = parseHttp(new SourceFile("", text)).data as { requests: Table[] };
    return requests.length === 1 ? requests[0] : undefined;
  } catch {
    return undefined;
  }
}

export function writeBody(request: Table, declared: string | undefined): WrittenBody {
  const [key, second] = BODY_KEYS.filter((each) => request[each] !== undefined && request[each] !== null);
  if (second) cannotSay(`both "${key}" and "${second}" in one request`, "remove one");
  const value = request[key ?? ""];
  if (key === undefined) return { lines: [] };
  if (key === "graphql") return writeGraphql(isTable(value) ? value : { query: value });
  if (key === "messages") return { lines: ([value].flat() as Table[]).flatMap(writeMessage) };
  const [parts, needed] = toParts(key, value, declared);
  const contentType = needed === declared ? undefined : needed;
  const joined = joinParts(parts);
  const [only] = joined;
  // Space around a JSON or XML document means nothing, and is not worth an unreadable line.
  if (
    typeof only === "string" &&
    joined.length === 1 &&
    /^[^;]*(\bjson|xml)\s*(;|$)/i.test(needed ?? guess(only))
  ) {
    joined[0] = only.trim();
  }
  const lines = toLines(
    joined
      .map(writePart)
      .join("")
      .replace(/\r?\n$/, ""),
  );
  const found = readBack("POST", needed, lines);
  const wanted = Object.entries(partsToKeys(joined));
  if (wanted.every(([name, expected]) => Bun.deepEquals(found?.[name], expected)))
    return { lines, contentType };
  const isText = joined.every((part) => typeof part === "string");
  return { lines: [], contentType, exact: stringifyJson(isText ? joined.join("") : joined) };
}

function guess(text: string): string {
  return /^\s*(\{\s*"|\[\s*[{"])/.test(text) ? "json" : "";
}

function toParts(key: string, value: unknown, declared: string | undefined): [Part[], string | undefined] {
  if (key === "bodyFile") return [[{ file: String(value) }], declared];
  if (key === "bodyParts") return [[value].flat() as Part[], declared];
  if (key === "multipart") return writeMultipart(value, declared);
  if (key === "form") {
    const encode = (text: string): string => String(new URLSearchParams({ "": text })).slice(1);
    return [[encodeFields(value, encode)], declared ?? "application/x-www-form-urlencoded"];
  }
  if (key === "body" && typeof value !== "object") return [[String(value)], declared];
  return [[toJsonText(value)], declared ?? "application/json"];
}

function joinParts(parts: Part[]): Part[] {
  const joined: Part[] = [];
  for (const part of parts) {
    if (typeof part === "object") joined.push(part.template ? part : { file: part.file });
    else if (typeof joined.at(-1) === "string") joined.push(joined.pop() + part);
    else if (part !== "") joined.push(String(part));
  }
  return joined;
}

function writePart(part: Part): string {
  if (typeof part === "string") return part;
  return `<${part.template ? `@${part.encoding ?? ""}` : ""} ${part.file}`;
}

function writeMultipart(fields: unknown, declared = "multipart/form-data"): [Part[], string] {
  const [, quoted, bare] = /boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(declared) ?? [];
  const given = quoted ?? bare;
  const boundary = given ?? `hail-${Bun.hash(stringifyJson(fields)).toString(16)}`;
  const quote = (text: unknown): string =>
    `"${encodeLiterals(String(text), (run) => run.replace(/["\r\n]/g, encodeURIComponent).replaceAll("{{", "\\{{"))}"`;
  const parts = toEntries(fields).flatMap(([name, item]): Part[] => {
    const field = isTable(item) ? item : { value: item };
    const file = field.file === undefined ? undefined : String(field.file);
    const filename = field.filename ?? (file && basename(file));
    const type = field.type ?? (file && Bun.file(file).type.replace(/;.*/, ""));
    const head = [
      `--${boundary}`,
      `Content-Disposition: form-data; name=${quote(name)}${filename === undefined ? "" : `; filename=${quote(filename)}`}`,
      ...(type ? [`Content-Type: ${type}`] : []),
    ];
    return [`${head.join("\r\n")}\r\n\r\n`, file ? { file } : String(field.value ?? ""), "\r\n"];
  });
  return [[...parts, `--${boundary}--\r\n`], given ? declared : `${declared}; boundary=${boundary}`];
}

function writeGraphql(graphql: Table): WrittenBody {
  const query = toLines(String(graphql.query).trim()).join("\n");
  const variables = toLines(toJsonText(graphql.variables ?? "").trim()).join("\n") || undefined;
  const lines = toLines(variables ? `${query}\n\n${variables}` : query);
  const found = (readBack("GRAPHQL", undefined, lines)?.graphql ?? {}) as Table;
  // A line that starts with # is a comment in both languages, so it may be lost.
  const meaning = (text: unknown): string =>
    String(text)
      .replace(/^[ \t]*#.*\n?/gm, "")
      .trim();
  if (meaning(found.query) === meaning(query) && found.variables === variables) return { lines };
  return cannotSay("this GraphQL operation, which would not read back the same");
}

function writeMessage({ send, expect, ...options }: Table, index: number): string[] {
  const divider = (word: string, more: Table): string =>
    `=== ${`${word} ${writeOptions(more)}`.trim()}`.trim();
  if (send === undefined) return [divider("wait-for-server", { expect: expect || undefined, ...options })];
  const text = toJsonText(send);
  const all = { ...options, expect, type: options.type ?? (typeof send === "object" ? "json" : undefined) };
  const readsBack = Bun.deepEquals(readBack("WEBSOCKET", undefined, toLines(text))?.messages, [
    { send: text },
  ]);
  if (!readsBack) return [divider("", { ...all, send: text })];
  const above = divider("", all);
  return [...(index === 0 && above === "===" ? [] : [above]), ...toLines(text)];
}
