import { isTable, messageOf, type Table } from "hail/plugin";
import type { Place } from "./place.ts";

const isText = (value: unknown): boolean => typeof value === "string";

/** Each gives what it expected, or nothing when the value is fine. */
const KINDS = {
  any: () => undefined,
  text: (value) => !isText(value) && "text",
  query: (value) => !isText(value) && "a query, as text",
  texts: (value) => ![value].flat().every(isText) && "text, or a list of texts",
  list: (value) => !Array.isArray(value) && "a list",
  table: (value) => !isTable(value) && "a table",
  switch: (value) => typeof value !== "boolean" && "true or false",
  decimals: (value) => !/^(\d|1[0-5])$/.test(typeof value === "number" ? `${value}` : "") && "0 to 15",
  separator: (value) => value !== "." && value !== "," && '"." or ","',
  schema: (value) => !isText(value) && !isTable(value) && "a table, or the path of a file",
  pattern(value) {
    try {
      return typeof value === "string" ? !new RegExp(value) : "text";
    } catch (error) {
      return `a regular expression (${messageOf(error).replace(/^Invalid regular expression: /, "")})`;
    }
  },
} satisfies Record<string, (value: unknown) => string | false | undefined>;

/** The keys that a table may have. */
export interface Shape {
  keys: Record<string, keyof typeof KINDS>;
  /** Keys that must be there. `a|b` is satisfied by either. */
  needs?: string[];
}

/** With `open`, other keys pass: they are the options of a user's parser or step. */
export function checkTable(value: unknown, shape: Shape, place: Place, open = false): Table {
  if (!isTable(value)) return place.fail("expected a table");
  for (const [key, item] of Object.entries(value)) {
    const kind = Object.hasOwn(shape.keys, key) ? shape.keys[key] : undefined;
    if (!kind && !open && !key.startsWith("x-")) place.at(key).unknown("key", key, Object.keys(shape.keys));
    const expected = kind && KINDS[kind](item);
    if (expected) place.at(key).fail(`"${key}" must be ${expected}`);
  }
  for (const choices of (shape.needs ?? []).map((need) => need.split("|"))) {
    if (!choices.some((key) => key in value)) place.fail(`it needs "${choices.join('" or "')}"`);
  }
  return value;
}

/** An option that takes one text or several. */
export function textsOf(value: unknown): string[] {
  return [value ?? []].flat().map(String);
}
