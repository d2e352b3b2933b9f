import {
  Content,
  type Context,
  didYouMean,
  isTable,
  type Plugins,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import {
  compileAt,
  describeBody,
  isJmesPath,
  type Rule,
  readsHeadOnly,
  type Subject,
  shorten,
} from "./rule.ts";

/** What an assertion can read. Each is worked out only for one that does. */
const FIELDS: Record<string, (subject: Subject) => unknown> = {
  status: ({ response }) => response.status,
  headers: ({ response }) => response.headers.toJSON(),
  trailers: ({ response }) => response.trailers.toJSON(),
  body: ({ body }) => (body.claimsJson && body.isJson ? body.json() : body.text() || null),
  text: ({ body }) => body.text(),
  duration: ({ exchange }) => Math.round(exchange.duration * 100) / 100,
  size: ({ exchange }) => exchange.size,
  events: ({ events }) => events ?? [],
};
const NAMES = Object.keys(FIELDS);

/** JMESPath's own idea of truth, in which 0 is true. */
function holds(result: unknown): boolean {
  if (result instanceof Content) return result.isValue ? holds(result.json()) : true;
  if (isTable(result)) return Object.keys(result).length > 0;
  if (Array.isArray(result) || typeof result === "string") return result.length > 0;
  return result !== false && result !== null && result !== undefined;
}

/** Only at the start of a path outside any bracket or pipe, where `headers` cannot be a key of the body. */
function headerInCapitals(expression: string): string | undefined {
  const bare = expression.replace(/'(?:\\.|[^'\\])*'|`[^`]*`|\{\{.*?\}\}/g, "''");
  const [outer = ""] = bare.split(/[[{]|(?<!\|)\|(?!\|)|(?<!&)&(?!&)|\.\w+\(/);
  return /(?<![.\w"])headers\."?([\w-]*[A-Z][\w-]*)/.exec(outer)?.[1];
}

/** A suite repeats a few assertions thousands of times. One with a variable or command is made afresh. */
const known = new WeakMap<Plugins, Map<string, Promise<Rule>>>();

export function assertionRule(context: Context, expression: string, index: number): Promise<Rule> {
  if (expression.includes("{{") || expression.includes("$(")) return makeRule(context, expression, index);
  const [rules, key] = [
    known.getOrInsertComputed(context.plugins, () => new Map()),
    `${index} ${expression}`,
  ];
  return rules.getOrInsertComputed(key, () =>
    makeRule(context, expression, index).catch((error) => {
      // The error has this request's line in it.
      rules.delete(key);
      throw error;
    }),
  );
}

async function makeRule(context: Context, expression: string, index: number): Promise<Rule> {
  const at = ["assert", index];
  const query = await compileAt(context, expression, at);
  if (!isJmesPath(expression)) {
    return {
      expression,
      at,
      needsBody: !readsHeadOnly(expression),
      judge: async ({ body }, current) =>
        holds(await query.run(body, current)) ? undefined : "it found nothing",
    };
  }
  const reads = query.reads ?? NAMES;
  // Such a name is always null, so `error == null` would pass whatever the server said.
  const unknown = reads.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) {
    throw new UsageError(`an assertion has no "${unknown}" to read`, {
      position: context.spec.locate(...at),
      hint: `${didYouMean(unknown, NAMES) ?? `for a field of the body write body.${unknown}, and for text '${unknown}'`}\nit can read ${NAMES.join(", ")}`,
    });
  }
  const header = reads.includes("headers") ? headerInCapitals(expression) : undefined;
  if (header) {
    throw new UsageError(`an assertion reads header names in lower case, so "${header}" is never there`, {
      position: context.spec.locate(...at),
      hint: `write "${header.toLowerCase()}"`,
    });
  }
  return {
    expression,
    at,
    coversStatus: query.reads ? reads.includes("status") : /(?<![.\w'"])status\b/.test(expression),
    needsBody: reads.includes("body") || reads.includes("text"),
    async judge(subject, current) {
      const input = Content.of(Object.fromEntries(reads.map((name) => [name, FIELDS[name]?.(subject)])));
      const result = await query.run(input, current);
      if (holds(result)) return undefined;
      const why = query.explain?.(input) ?? `it gave ${shorten(stringifyJson(result))}`;
      const surprise = /\bbody\s*[.[]/.test(expression) && !(subject.body.claimsJson && subject.body.isJson);
      return surprise ? `${why}\nthere is no JSON to read: ${describeBody(subject.body)}` : why;
    },
  };
}
