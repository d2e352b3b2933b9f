import { Content, type Context, type Message, type ResponseStream } from "hail/plugin";
import { checkErrors } from "./errors.ts";

/** Checks each result of an HTTP stream. It ends at `complete`, or `--reconnect` would subscribe again. */
export async function* checkedResults(
  stream: ResponseStream,
  context: Context,
): AsyncGenerator<Uint8Array | Message> {
  let failed = false;
  for await (const item of stream) {
    if (!(item instanceof Uint8Array) && item.direction === "received") {
      if (item.event === "complete") return;
      if (!failed && String(item.data).includes('"errors"')) {
        const content = new Content(item.data);
        failed = content.isJson && checkErrors(content.json(), context);
      }
    }
    yield item;
  }
}
