import { Content, type ContentOrigin, type Context, type Json, type Query } from "hail/plugin";

/**
 * Runs each query on the result of the one before. It returns a promise only when a query does,
 * since a stream calls it for every message.
 */
export function applyAll(
  queries: readonly Query[],
  input: Content,
  context: Context,
  { stopsAtNull = false, from = 0 }: { stopsAtNull?: boolean; from?: number } = {},
): unknown {
  const query = queries[from] as Query;
  const result = query.run(input, context);
  if (from === queries.length - 1) return result;
  const next = (value: unknown): unknown =>
    stopsAtNull && (value ?? null) === null
      ? null
      : applyAll(queries, asInput(value, query, input.origin), context, { stopsAtNull, from: from + 1 });
  return result instanceof Promise ? result.then(next) : next(result);
}

function asInput(value: unknown, producer: Query, origin: ContentOrigin): Content {
  if (value instanceof Content) return new Content(value.bytes, value.contentType, origin);
  if (typeof value !== "string") return Content.of(value, origin);
  // A language that reads keys works on JSON already. Any other may have cut a document out of a page.
  const mayBeDocument = !("reads" in producer) && /^\s*[[{]/.test(value);
  const document = mayBeDocument ? new Content(value, "", origin) : undefined;
  return document?.isJson ? document : new Text(value, "", origin);
}

/** A string result: its own characters to a language that reads text, and a string to one that reads JSON. */
class Text extends Content {
  override json(): Json {
    return this.text();
  }
}
