import { Content, type Context, type Json, messageOf, stringifyJson } from "hail/plugin";
import { compileAt, isJmesPath } from "./rule.ts";

/** An empty list from one of these means that nothing matched, not that the body holds an empty list. */
const SEARCH = /\[\s*[?*\]]|::items/;

/** Sets each variable of `extract`. One that finds nothing is a failed check, and keeps its old value. */
export async function extractValues(context: Context, body: Content, events?: Json[]): Promise<void> {
  const { spec } = context;
  for (const [name, expression] of Object.entries(spec.extract ?? {})) {
    const query = await compileAt(context, expression, ["extract", name]);
    let message = `"${expression}" found nothing, so ${name} was not set`;
    try {
      const input = events?.length && isJmesPath(expression) ? Content.of({ events }) : body;
      const value = asText(await query.run(input, context));
      if (value !== undefined && !(value === "[]" && SEARCH.test(expression))) {
        context.variables.set(name, value);
        continue;
      }
    } catch (error) {
      context.signal.throwIfAborted();
      message += `: ${messageOf(error)}`;
    }
    const position = spec.locate("extract", name);
    context.check({ expression: `extract ${name} = ${expression}`, passed: false, message, position });
  }
}

function asText(result: unknown): string | undefined {
  if (result instanceof Content)
    return result.isValue ? asText(result.json()) : result.text().replace(/\r?\n$/, "") || undefined;
  if (result === null || result === undefined) return undefined;
  return typeof result === "string" ? result : stringifyJson(result);
}
