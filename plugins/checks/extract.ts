import { Content, type Context, type Json, messageOf, type Response, stringifyJson } from "hail/plugin";
import { assertionRule } from "./assert.ts";
import { statusRule } from "./expected.ts";
import { compileAt, isJmesPath, type Subject, usesVariable } from "./rule.ts";

/** An empty list from one of these means that nothing matched, not that the body holds an empty list. */
const SEARCH = /\[\s*[?*\]]|::items/;

/**
 * Sets each variable of `extract`, and returns the names that it did not set. One that finds nothing is a failed check,
 * and keeps its old value.
 */
export async function extractValues(
  context: Context,
  response: Response,
  body: Content,
  events?: Json[],
): Promise<string[]> {
  const { spec } = context;
  // An error's `id` or cookie must not be saved over the good one from an earlier run.
  const isUsable = response.status < 400 || (await expectsStatus(context, { response, body, events }));
  const unset: string[] = [];
  for (const [name, expression] of Object.entries(spec.extract ?? {})) {
    const query = await compileAt(context, expression, ["extract", name]);
    let message = `"${expression}" found nothing, so ${name} was not set`;
    try {
      const input = events?.length && isJmesPath(expression) ? Content.of({ events }) : body;
      const value = asText(await query.run(input, context));
      if (value !== undefined && !(value === "[]" && SEARCH.test(expression))) {
        if (isUsable) context.variables.set(name, value);
        else unset.push(name);
        continue;
      }
    } catch (error) {
      context.signal.throwIfAborted();
      message += `: ${messageOf(error)}`;
    }
    const position = spec.locate("extract", name);
    context.check({ expression: `extract ${name} = ${expression}`, passed: false, message, position });
    unset.push(name);
  }
  return unset;
}

/** True when the request has a check of the status, and each such check holds. */
async function expectsStatus(context: Context, seen: Omit<Subject, "exchange">): Promise<boolean> {
  const { assert = [], expectedStatusCodes, extract = {} } = context.spec;
  const rules = expectedStatusCodes?.length ? [await statusRule(context, expectedStatusCodes)] : [];
  for (const [index, expression] of assert.entries()) {
    if (!/(?<![.\w'"])status\b/.test(expression)) continue;
    // It cannot be judged until the values are set.
    if (usesVariable(expression, Object.keys(extract))) return true;
    rules.push(await assertionRule(context, expression, index));
  }
  const { timings, received: size } = seen.response;
  const subject = {
    ...seen,
    exchange: { duration: timings.total || timings.firstByte, size, truncated: false },
  };
  const checks = rules.filter((rule) => rule.coversStatus);
  try {
    for (const { judge } of checks) if ((await judge(subject, context)) !== undefined) return false;
  } catch {
    // The error is reported when the rule is judged again, with the others.
    return false;
  }
  return checks.length > 0;
}

function asText(result: unknown): string | undefined {
  if (result instanceof Content)
    return result.isValue ? asText(result.json()) : result.text().replace(/\r?\n$/, "") || undefined;
  if (result === null || result === undefined) return undefined;
  return typeof result === "string" ? result : stringifyJson(result);
}
