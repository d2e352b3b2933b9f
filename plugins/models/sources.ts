import { Content, type ContentOrigin, type ModelContext, type Query, RequestError } from "hail/plugin";
import { MAIN } from "./model.ts";

export function sourceOf({ sources }: ModelContext, name: unknown = MAIN): Content {
  const source = sources.get(String(name));
  if (source) return source;
  throw new RequestError(`unknown source "${name}"`, { hint: `known: ${[...sources.keys()].join(", ")}` });
}

/** A query's answer as a plain value, with null for no match. */
export async function ask(query: Query, source: Content): Promise<unknown> {
  const found = await query.run(source);
  if (found instanceof Content) return found.isValue ? found.json() : found.text();
  return found ?? null;
}

/** What a `prepare` step returned, as a source. A string is a document's text; anything else is data. */
export function toSource(result: unknown, origin: ContentOrigin | undefined): Content {
  if (!(result instanceof Content)) {
    return typeof result === "string" ? new Content(result, "", origin) : Content.of(result, origin);
  }
  if (result.origin.url || result.origin.headers) return result;
  return result.isValue
    ? Content.of(result.json(), origin)
    : new Content(result.text(), result.contentType, origin);
}
