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
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f]/;

export function writeKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : quote(key);
}

function quote(text: string): string {
  return JSON.stringify(text.toWellFormed()).replaceAll("\x7f", "\\u007f");
}

function writeString(text: string, multiline: boolean): string {
  const plain = !CONTROL.test(text) && text.isWellFormed();
  if (multiline && plain && text.includes("\n") && !text.includes("'''") && !text.endsWith("'"))
    return `'''\n${text}'''`;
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

/** A table's statements. A table inside it stays on one line if it fits, and gets a header if not. */
function writeTable(
  path: string,
  entries: [string, unknown][],
  header: string,
  isSection: (value: Table) => boolean,
): string {
  const below = entries.filter(([, value]) => isTable(value) && isSection(value));
  const lines = entries
    .filter((entry) => !below.includes(entry))
    .map(([key, value]) => `${writeKey(key)} = ${writeValue(value)}\n`);
  const own =
    lines.length > 0 || below.length === 0 || header.startsWith("[[") ? header + lines.join("") : "";
  const sections = below.map(([key, value]) => {
    const inner = path ? `${path}.${writeKey(key)}` : writeKey(key);
    return writeTable(
      inner,
      given(value as Table),
      `[${inner}]\n`,
      inner === "profiles" ? () => true : isLong,
    );
  });
  return [own, ...sections].filter(Boolean).join("\n");
}

function isLong(table: Table): boolean {
  return hasLines(table) || writeValue(table, false).length > WIDTH - 12;
}

export function writeRequest(request: Table): string {
  const rank = (key: string): number => (ORDER.includes(key) ? ORDER.indexOf(key) : ORDER.length);
  return writeTable(
    "requests",
    given(request).sort(([a], [b]) => rank(a) - rank(b)),
    "[[requests]]\n",
    isLong,
  );
}

/** A collection, or `hail.toml`, as a careful person would type it. */
export function stringifyCollection({ requests = [], ...rest }: Table): string {
  const filled = given(rest).filter(([, value]) => !isTable(value) || given(value).length > 0);
  return [writeTable("", filled, "", () => true), ...(requests as Table[]).map(writeRequest)]
    .filter(Boolean)
    .join("\n");
}
