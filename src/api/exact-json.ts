/** A JSON value. Integers past 2^53 are `bigint`, so that they keep their digits. */
export type Json = null | boolean | number | bigint | string | Json[] | { [key: string]: Json };

/** The parts of the "JSON source text access" standard that TypeScript's library lacks. */
const json = JSON as unknown as {
  parse(text: string, reviver: (key: string, value: unknown, context: { source?: string }) => unknown): Json;
  rawJSON(text: string): unknown;
};

const LONG_INTEGER = /(?:^|[:,[])\s*-?\d{16,}\s*(?:[,\]}]|$)/;

/** `JSON.parse`, with big integers kept exact. Only documents that have one pay for it. */
export function parseJson(text: string): Json {
  if (!LONG_INTEGER.test(text)) return JSON.parse(text);
  return json.parse(text, (_key, value, { source = "" }) =>
    typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(source)
      ? BigInt(source)
      : value,
  );
}

/** `JSON.stringify` that writes a `bigint` as its digits and `undefined` as null. */
export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent) ?? "null";
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    const exact = (_key: string, item: unknown): unknown =>
      typeof item === "bigint" ? json.rawJSON(String(item)) : item;
    return JSON.stringify(value, exact, indent);
  }
}

/** True for a plain object: not null, a list or a date. */
export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}
