import {
  Content,
  type Context,
  MAX_HELD_MB,
  type Message,
  type Query,
  Response,
  type ResponseStream,
  stringifyJson,
} from "hail/plugin";
import { applyAll } from "./apply.ts";

/** Past this, `Response.content` refuses the body, so there is no use in waiting for more. */
const MAX_HELD_BYTES = MAX_HELD_MB * 2 ** 20;

/** Replaces each received message with the queries' result. A body with no messages is filtered whole. */
export async function* filterStream(
  response: Response,
  stream: ResponseStream,
  queries: readonly Query[],
  context: Context,
): AsyncGenerator<Uint8Array | Message> {
  const { request, status, headers, origin } = response;
  const type = headers.get("content-type") ?? "";
  // An event stream may send nothing but comments, for ever.
  let chunks: Uint8Array[] | undefined = /event-stream/i.test(type) ? undefined : [];
  let [size, received, skipped] = [0, 0, 0];
  let isOneDocument = false;
  for await (const item of stream) {
    if (item instanceof Uint8Array) {
      chunks?.push(item);
      size += item.length;
      if (chunks && size > MAX_HELD_BYTES) break;
    } else if (item.direction !== "received") yield item;
    else if (!isOneDocument) {
      const input = new Content(item.data, "", origin);
      isOneDocument =
        Boolean(chunks && item.inBody) && /^application\/json\s*(;|$)/i.test(type) && opensDocument(input);
      if (isOneDocument) continue;
      chunks = undefined;
      received++;
      let data: string | undefined;
      try {
        const result = applyAll(queries, input, context, { stopsAtNull: true });
        data = dataOf(result instanceof Promise ? await result : result);
      } catch (error) {
        // Marks such as [DONE] are common among JSON events.
        if (input.isJson || context.signal.aborted) throw error;
        skipped++;
      }
      if (data !== undefined)
        yield { direction: "received", data, time: item.time, event: item.event, id: item.id };
    }
  }
  if (skipped > 0 && skipped === received) context.notice("no message was JSON, so the query gave nothing");
  if (!chunks?.length) return;
  const body = await new Response({ request, status, headers, stream: chunks }).content();
  const result = await applyAll(queries, body, context);
  yield result instanceof Content
    ? result.bytes
    : { direction: "received", data: stringifyJson(result), time: Date.now() };
}

/** True for the first line of a JSON document that goes on over several. */
function opensDocument(line: Content): boolean {
  return /^\s*[[{]/.test(line.text()) && !line.isJson;
}

/** A command's output is a line of its own already. */
function dataOf(result: unknown): string | undefined {
  if (result instanceof Content) return result.text().replace(/\r?\n$/, "") || undefined;
  return result === null || result === undefined ? undefined : stringifyJson(result);
}
