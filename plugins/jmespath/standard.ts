import { type Json, parseJson, type QueryFunction } from "hail/plugin";
import { add, divide } from "./arithmetic.ts";
import {
  type Evaluate,
  type Exact,
  equals,
  isNumber,
  type JsonObject,
  order,
  toText,
  typeOf,
} from "./values.ts";

const ORDERED = "array<exact-number>|array<string>";
const DECIMAL = /^\s*([+-]?)(?=\.?\d)0*(\d*)(\.\d*)?([eE][+-]?\d+)?\s*$/;

const compare = (a: Json, b: Json): number => order(a, b) ?? 0;
const sum = (numbers: Exact[]): Exact => numbers.reduce(add, 0);

function sortKeys(items: Json[], keyOf: Evaluate): Json[] {
  const keys = items.map((item) => keyOf(item));
  const odd = keys.findIndex((key) => order(key, keys[0] ?? null) === undefined);
  if (odd < 0) return keys;
  const found = odd === 0 ? typeOf(keys[0]) : `${typeOf(keys[0])} and then ${typeOf(keys[odd])}`;
  throw new TypeError(`the expression must give all numbers or all strings, but gave ${found}`);
}

/** The first item whose key is the greatest, or with a `sign` of -1 the least. */
function extreme(items: Json[], keys: Json[], sign: 1 | -1): Json {
  let best = 0;
  for (let index = 1; index < keys.length; index++)
    if (sign * compare(keys[index] ?? null, keys[best] ?? null) > 0) best = index;
  return items[best] ?? null;
}

function sortBy(items: Json[], keyOf: Evaluate): Json[] {
  const keyed = sortKeys(items, keyOf).map((key, index) => ({ key, item: items[index] ?? null }));
  return keyed.sort((a, b) => compare(a.key, b.key)).map(({ item }) => item);
}

function lengthOf(value: string | Json[] | JsonObject): number {
  if (Array.isArray(value)) return value.length;
  if (typeof value !== "string") return Object.keys(value).length;
  return value.length - (value.match(/[\ud800-\udbff][\udc00-\udfff]/g)?.length ?? 0);
}

function toNumber(value: Json): Json {
  if (isNumber(value)) return value;
  const match = typeof value === "string" && DECIMAL.exec(value);
  if (!match) return null;
  const [, sign, whole, fraction, exponent] = match;
  return fraction || exponent ? Number(value) : parseJson(`${sign === "-" ? sign : ""}${whole || 0}`);
}

const rounded = (round: (value: number) => number) => (value: Exact) =>
  typeof value === "bigint" ? value : round(value);

const row = (signature: string, summary: string, call: QueryFunction["call"]): QueryFunction => ({
  signature: signature.split(", "),
  summary,
  call,
});

/** The functions of the JMESPath specification. */
export const STANDARD: Record<string, QueryFunction> = {
  abs: row("exact-number", "The absolute value", (value: Exact) => (value < 0 ? -value : value)),
  avg: row("array<exact-number>", "The mean, or null for an empty list", (numbers: Exact[]) =>
    numbers.length > 0 ? divide(sum(numbers), numbers.length) : null,
  ),
  ceil: row("exact-number", "Rounds up", rounded(Math.ceil)),
  contains: row(
    "array|string, any",
    "Whether it has this item or text",
    (whole: Json[] | string, part: Json) =>
      typeof whole === "string"
        ? typeof part === "string" && whole.includes(part)
        : whole.some((item) => equals(item, part)),
  ),
  ends_with: row("string, string", "Whether it ends with this text", (text: string, end: string) =>
    text.endsWith(end),
  ),
  floor: row("exact-number", "Rounds down", rounded(Math.floor)),
  join: row("string, array<string>", "Joins strings with a separator", (glue: string, parts: string[]) =>
    parts.join(glue),
  ),
  keys: row("object", "An object's keys", Object.keys),
  length: row("string|array|object", "How many characters, items or keys", lengthOf),
  map: row("expression, array", "Applies an expression to each item", (each: Evaluate, items: Json[]) =>
    items.map((item) => each(item)),
  ),
  max: row(ORDERED, "The greatest item", (items: Json[]) => extreme(items, items, 1)),
  max_by: row("array, expression", "The item with the greatest key", (items: Json[], key: Evaluate) =>
    extreme(items, sortKeys(items, key), 1),
  ),
  merge: row("object...", "One object from several; later keys win", (...objects: JsonObject[]) =>
    Object.fromEntries(objects.flatMap((object) => Object.entries(object))),
  ),
  min: row(ORDERED, "The least item", (items: Json[]) => extreme(items, items, -1)),
  min_by: row("array, expression", "The item with the least key", (items: Json[], key: Evaluate) =>
    extreme(items, sortKeys(items, key), -1),
  ),
  not_null: row("any...", "The first argument that is not null", (...values: Json[]) =>
    values.find((value) => value !== null),
  ),
  reverse: row("string|array", "The same, backwards", (value: string | Json[]) =>
    typeof value === "string" ? [...value].reverse().join("") : value.toReversed(),
  ),
  sort: row(ORDERED, "Sorts numbers or strings", (items: Json[]) => items.toSorted(compare)),
  sort_by: row("array, expression", "Sorts by a key, keeping the order of ties", sortBy),
  starts_with: row("string, string", "Whether it starts with this text", (text: string, start: string) =>
    text.startsWith(start),
  ),
  sum: row("array<exact-number>", "The total", sum),
  to_array: row("any", "A list as it is, anything else in a list", (value: Json) =>
    Array.isArray(value) ? value : [value],
  ),
  to_number: row("any", "The number that a string spells, else null", toNumber),
  to_string: row("any", "A string as it is, anything else as JSON", toText),
  type: row("any", "The name of a value's type", typeOf),
  values: row("object", "An object's values", Object.values),
};
