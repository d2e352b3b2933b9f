import { type Context, isTable, stringifyJson } from "hail/plugin";

const MOST_SHOWN = 5;

/** Fails the request when a result has `errors`, unless its own checks look at them. True when it did. */
export function checkErrors(result: unknown, context: Context): boolean {
  const errors = isTable(result) && result.errors;
  if (!Array.isArray(errors) || errors.length === 0) return false;
  const { assert = [], expectedBodyFields = {} } = context.spec;
  if ([...assert, ...Object.keys(expectedBodyFields)].some((text) => /\berrors\b/.test(text))) return false;
  const lines = errors.slice(0, MOST_SHOWN).map(describe);
  if (errors.length > MOST_SHOWN) lines.push(`and ${errors.length - MOST_SHOWN} more`);
  context.check({
    expression: "the GraphQL response has no errors",
    passed: false,
    message: lines.join("\n"),
  });
  return true;
}

function describe(error: unknown): string {
  if (!isTable(error) || typeof error.message !== "string") return stringifyJson(error);
  return Array.isArray(error.path) ? `${error.path.join(".")}: ${error.message}` : error.message;
}
