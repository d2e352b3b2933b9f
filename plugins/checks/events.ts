import { Content, type Json, MAX_HELD_MB, type Message, RequestError, type Response } from "hail/plugin";

const MAX_EVENTS = 1_000_000;

/** Lets a live response pass as it arrives, and fills the list with each event's data. */
export function collectEvents(response: Response): Json[] {
  const events: Json[] = [];
  const { stream } = response;
  async function* watch(): AsyncGenerator<Uint8Array | Message> {
    let size = 0;
    for await (const item of stream) {
      if (!(item instanceof Uint8Array) && item.direction === "received") {
        size += item.data.length;
        if (events.push(dataOf(item)) > MAX_EVENTS || size > MAX_HELD_MB * 2 ** 20) {
          throw new RequestError(
            `the stream is over the limit of ${MAX_EVENTS} events or ${MAX_HELD_MB} MB held for assertions`,
            { hint: "end it sooner with maxEvents or maxSeconds" },
          );
        }
      }
      yield item;
    }
  }
  response.stream = watch();
  return events;
}

function dataOf({ data }: Message): Json {
  if (typeof data !== "string") return Buffer.from(data).toString("base64");
  const content = new Content(data);
  return content.isJson ? content.json() : data;
}
