import { RequestError } from "./errors.ts";

/** A JSON value. Integers past 2^53 are `bigint`, so that they keep their digits. */
export type Json = null | boolean | number | bigint | string | Json[] | { [key: string]: Json };

/** The parts of the "JSON source text access" standard that TypeScript's library lacks. */
const json = JSON as unknown as {
  parse(text: string, reviver: (key: string, value: unknown, context: { source?: string }) => unknown): Json;
  rawJSON(text: string): unknown;
};

const MAX_NESTING = 1000;
const LONG_INTEGERS = /(?:^|[:,[])\s*-?(\d{16,})\s*(?=[,\]}]|$)/g;
/** 2^53 has this many digits. */
const LONG = 16;
/** Below this, a copy as text costs less than loading what avoids it. */
const LARGE_BYTES = 2 ** 20;

/** A time in microseconds has 16 digits too, and is safe. */
function hasBigInteger(text: string): boolean {
  if (!/\d{16}/.test(text)) return false;
  return text.matchAll(LONG_INTEGERS).some(([, digits]) => !Number.isSafeInteger(Number(digits)));
}

/** `JSON.parse`, with big integers kept exact. Only documents that have one pay for it. */
export function parseJson(text: string): Json {
  if (!hasBigInteger(text)) return JSON.parse(text);
  try {
    return json.parse(text, (_key, value, { source = "" }) =>
      typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(source)
        ? BigInt(source)
        : value,
    );
  } catch (error) {
    throw error instanceof RangeError ? nestingError() : error;
  }
}

/** Parses a large ASCII document straight from its bytes. Undefined means that `parseJson` must decide. */
export function parseJsonInPlace(bytes: Uint8Array): Json | undefined {
  if (bytes.length < LARGE_BYTES || !process.getBuiltinModule("node:buffer").isAscii(bytes)) return undefined;
  const isDigit = (at: number): boolean => ((bytes[at] ?? 0) - 0x30) >>> 0 < 10;
  // Any run of 16 digits covers one of these bytes.
  for (let at = LONG - 1; at < bytes.length; at += LONG) {
    if (!isDigit(at)) continue;
    let [start, end] = [at, at];
    while (isDigit(start - 1)) start--;
    while (isDigit(end)) end++;
    if (end - start < LONG) continue;
    // Digits after a quote, a point or a letter are in a string or a fraction.
    const isNumber = " \t\r\n:,[-".includes(String.fromCharCode(bytes[start - 1] ?? 0x20));
    if (isNumber && (end - start > LONG || bytes[start] === 0x39)) return undefined;
    at = end - 1;
  }
  const { values, done, error } = Bun.JSONL.parseChunk(bytes);
  return done && !error && values.length === 1 ? (values[0] as Json) : undefined;
}

function nestingError(): RequestError {
  return new RequestError("the JSON is nested deeper than the limit of 1,000 levels");
}

/** Indented text grows with the square of the depth, so it is checked before a value is printed. */
export function checkNesting(value: unknown, depth = 0): void {
  if (typeof value !== "object" || value === null) return;
  if (depth >= MAX_NESTING) throw nestingError();
  for (const item of Array.isArray(value) ? value : Object.values(value)) checkNesting(item, depth + 1);
}

/** `JSON.stringify` that writes a `bigint` as its digits and `undefined` as null. */
export function stringifyJson(value: unknown, indent?: number): string {
  if (indent) checkNesting(value);
  try {
    return JSON.stringify(value, undefined, indent) ?? "null";
  } catch (error) {
    checkNesting(value);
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
