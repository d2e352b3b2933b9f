import {
  Content,
  type Context,
  type Message,
  type Query,
  Response,
  type ResponseStream,
  stringifyJson,
} from "hail/plugin";
import { applyAll } from "./apply.ts";

/** Replaces each received message with the queries' result. A body with no messages is filtered whole. */
export async function* filterStream(
  response: Response,
  stream: ResponseStream,
  queries: readonly Query[],
  context: Context,
): AsyncGenerator<Uint8Array | Message> {
  const { request, status, headers } = response;
  const origin = { url: request.url, headers };
  let chunks: Uint8Array[] | undefined = [];
  for await (const item of stream) {
    if (item instanceof Uint8Array) chunks?.push(item);
    else if (item.direction !== "received") yield item;
    else {
      chunks = undefined;
      const input = new Content(item.data, "", origin);
      if (!input.isJson) continue;
      const pending = applyAll(queries, input, context);
      const data = dataOf(pending instanceof Promise ? await pending : pending);
      if (data !== undefined)
        yield { direction: "received", data, time: item.time, event: item.event, id: item.id };
    }
  }
  if (!chunks?.length || /event-stream/i.test(headers.get("content-type") ?? "")) return;
  const body = await new Response({ request, status, headers, stream: chunks }).content();
  const result = await applyAll(queries, body, context);
  yield result instanceof Content
    ? result.bytes
    : { direction: "received", data: stringifyJson(result), time: Date.now() };
}

/** A command's output is a line of its own already. */
function dataOf(result: unknown): string | undefined {
  if (result instanceof Content) return result.text().replace(/\r?\n$/, "") || undefined;
  return result === null || result === undefined ? undefined : stringifyJson(result);
}
