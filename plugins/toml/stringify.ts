import { isTable, type Table } from "hail/plugin";

const WIDTH = 100;
/** The order in which a person would write a request. Other keys follow as they come. */
const ORDER = [
  "name",
  "description",
  "tags",
  "method",
  "url",
  "params",
  "headers",
  "auth",
  "body",
  "json",
  "form",
  "multipart",
  "bodyFile",
  "bodyParts",
  "graphql",
];
const NAMED_KEYS = ["params", "headers", "form", "multipart"];
/** Keys whose tables are sent in the order in which they are written. */
const DATA_KEYS = [...NAMED_KEYS, "body", "json", "graphql"];
/** What TOML forbids in a string, and what a terminal or editor would obey and not show. */
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

export function writeKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : quote(key);
}

function quote(text: string): string {
  return JSON.stringify(text.toWellFormed()).replace(
    CONTROL,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function writeString(text: string, multiline: boolean): string {
  const plain = text.search(CONTROL) < 0 && text.isWellFormed();
  if (multiline && plain && text.includes("\n") && !text.includes("'''") && !text.endsWith("'"))
    return `'''\n${text}'''`;
  // A parser may change a CRLF that is written out, so the CR stays an escape.
  if (multiline && text.includes("\n"))
    return `"""\n${text
      .split("\n")
      .map((line) => quote(line).slice(1, -1))
      .join("\n")}"""`;
  return plain && /["\\]/.test(text) && !/['\n]/.test(text) ? `'${text}'` : quote(text);
}

/** A value on one line, or with `multiline`, on several where that reads better. */
export function writeValue(value: unknown, multiline = true): string {
  if (typeof value === "string") return writeString(value, multiline);
  if (Array.isArray(value)) {
    const items = value.map((item) => writeValue(item, false));
    const line = `[${items.join(", ")}]`;
    return multiline && line.length > WIDTH - 20 && items.length > 1
      ? `[\n${items.map((item) => `  ${item},\n`).join("")}]`
      : line;
  }
  if (isTable(value)) {
    const pairs = given(value).map(([key, item]) => `${writeKey(key)} = ${writeValue(item, false)}`);
    return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
  }
  if (value instanceof Date) return value.toISOString();
  if (typeof value === "number" && !Number.isFinite(value))
    return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  // Such a number is written as a float: TOML's integers end at 64 bits.
  if (typeof value === "number" && Number.isInteger(value) && !Number.isSafeInteger(value))
    return value.toExponential();
  if (value === null || value === undefined)
    throw new TypeError("TOML has no null: write this value as JSON text");
  return String(value);
}

function given(table: Table): [string, unknown][] {
  return Object.entries(table).filter(([, value]) => value !== undefined);
}

function hasLines(value: unknown): boolean {
  return typeof value === "string"
    ? value.includes("\n")
    : isTable(value) && Object.values(value).some(hasLines);
}

/** `key = value`. A table too long for one line is spread over dotted keys. */
function writeStatement(key: string, value: unknown): string {
  if (!isTable(value) || !isLong(value)) return `${key} = ${writeValue(value)}\n`;
  return given(value)
    .map(([inner, item]) => writeStatement(`${key}.${writeKey(inner)}`, item))
    .join("");
}

/**
 * A table's statements. A table inside it stays on one line if it fits, and gets a header if not.
 * Headers come after statements, so with `keepsOrder` only the last tables may have one.
 */
function writeTable(
  path: string,
  entries: [string, unknown][],
  header: string,
  isSection: (value: Table) => boolean,
  keepsOrder = false,
): string {
  const wantsHeader = ([, value]: [string, unknown]): boolean => isTable(value) && isSection(value);
  const from = keepsOrder ? entries.findLastIndex((entry) => !wantsHeader(entry)) + 1 : 0;
  const below = new Set(entries.slice(from).filter(wantsHeader));
  const lines = entries
    .filter((entry) => !below.has(entry))
    .map(([key, value]) => writeStatement(writeKey(key), value));
  const own = lines.length > 0 || below.size === 0 || header.startsWith("[[") ? header + lines.join("") : "";
  const sections = Array.from(below, ([key, value]) => {
    const inner = path ? `${path}.${writeKey(key)}` : writeKey(key);
    const isProfile = inner === "profiles" || path === "profiles";
    const isData = keepsOrder || DATA_KEYS.includes(key);
    return writeTable(inner, given(value as Table), `[${inner}]\n`, isProfile ? () => true : isLong, isData);
  });
  return [own, ...sections].filter(Boolean).join("\n");
}

function isLong(table: Table): boolean {
  return hasLines(table) || writeValue(table, false).length > WIDTH - 12;
}

/** `[name, value]` pairs as a table, unless that would change their order. */
function pairsAsTable(pairs: unknown): unknown {
  if (!Array.isArray(pairs) || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) return pairs;
  const groups = Object.entries(Object.groupBy(pairs as [string, unknown][], ([name]) => name));
  if (groups.flatMap(([, group]) => group).some((pair, index) => pair !== pairs[index])) return pairs;
  return Object.fromEntries(
    groups.map(([name, group = []]) => [
      name,
      group.length > 1 ? group.map(([, value]) => value) : group[0]?.[1],
    ]),
  );
}

export function writeRequest(request: Table): string {
  const rank = (key: string): number => (ORDER.includes(key) ? ORDER.indexOf(key) : ORDER.length);
  const entries = given(request)
    .map(([key, value]): [string, unknown] => [key, NAMED_KEYS.includes(key) ? pairsAsTable(value) : value])
    .sort(([a], [b]) => rank(a) - rank(b));
  return writeTable("requests", entries, "[[requests]]\n", isLong);
}

/** A collection, or `hail.toml`, as a careful person would type it. */
export function stringifyCollection({ requests = [], ...rest }: Table): string {
  const filled = given(rest).filter(([, value]) => !isTable(value) || given(value).length > 0);
  return [writeTable("", filled, "", () => true), ...(requests as Table[]).map(writeRequest)]
    .filter(Boolean)
    .join("\n");
}
