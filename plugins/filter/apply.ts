import { Content, type ContentOrigin, type Context, type Query } from "hail/plugin";

/** Runs each query on the result of the one before. It returns a promise only when a query does. */
export function applyAll(queries: readonly Query[], input: Content, context: Context, from = 0): unknown {
  const result = queries[from]?.run(input, context);
  if (from === queries.length - 1) return result;
  const next = (value: unknown): unknown =>
    applyAll(queries, asInput(value, input.origin), context, from + 1);
  return result instanceof Promise ? result.then(next) : next(result);
}

function asInput(value: unknown, origin: ContentOrigin): Content {
  if (value instanceof Content) return new Content(value.bytes, value.contentType, origin);
  return typeof value === "string" ? new Text(value, "", origin) : Content.of(value, origin);
}

/** A string result: markup or text to a language that reads text, and to JMESPath the document in it, if any. */
class Text extends Content {
  override json(): ReturnType<Content["json"]> {
    const text = this.text();
    const inner = new Content(text);
    return /^\s*[[{]/.test(text) && inner.isJson ? inner.json() : text;
  }
}
