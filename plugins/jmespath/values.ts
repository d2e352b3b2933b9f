import { type Json, stringifyJson } from "hail/plugin";

export type JsonObject = { [key: string]: Json };
/** A number, which is a `bigint` when it is an integer past 2^53. */
export type Exact = number | bigint;
export type Evaluate = (value: Json) => Json;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isNumber(value: unknown): value is Exact {
  return typeof value === "number" || typeof value === "bigint";
}

/** JMESPath's name for a value's type. */
export function typeOf(value: unknown): string {
  if (typeof value === "object") return value === null ? "null" : Array.isArray(value) ? "array" : "object";
  if (typeof value === "function") return "expression";
  return typeof value === "bigint" ? "number" : value === undefined ? "null" : typeof value;
}

/** Null, false and anything empty are false. Zero is true. */
export function isTruthy(value: Json): boolean {
  if (typeof value === "boolean") return value;
  if (typeof value !== "object") return value !== "";
  if (Array.isArray(value)) return value.length > 0;
  for (const _ in value) return true;
  return false;
}

/** A double such as `1e23` is only near its digits, so a big integer is compared with it as a double. */
function compareNumbers(a: Exact, b: Exact): number {
  if (typeof a !== typeof b) return compareNumbers(Number(a), Number(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

export function equals(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || a === null) return isNumber(a) && isNumber(b) && compareNumbers(a, b) === 0;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((item, index) => equals(item, b[index]));
  if (!isObject(b)) return false;
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && equals(a[key], b[key]))
  );
}

/** Below, at or above 0 for two numbers or two strings. Undefined for anything else, which has no order. */
export function order(a: Json, b: Json): number | undefined {
  if (isNumber(a)) return isNumber(b) ? compareNumbers(a, b) : undefined;
  if (typeof a !== "string" || typeof b !== "string") return undefined;
  // By code point: JavaScript's own order puts an emoji before U+E000.
  const shared = Math.min(a.length, b.length);
  let at = 0;
  while (at < shared && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return at === shared ? a.length - b.length : (a.codePointAt(at) ?? 0) - (b.codePointAt(at) ?? 0);
}

export function toText(value: Json): string {
  return typeof value === "string" ? value : stringifyJson(value);
}

const EXCERPT_LENGTH = 200;

/** A value as JSON, cut short for a message. */
export function excerpt(value: Json): string {
  const text = stringifyJson(value);
  return text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH).toWellFormed()}…` : text;
}
