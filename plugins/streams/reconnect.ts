import {
  type Context,
  formatDuration,
  type Message,
  RequestError,
  type Response,
  type ResponseStream,
} from "hail/plugin";
import { type EventReader, EventTooLong, withEvents } from "./events.ts";
import { declaredFraming } from "./framing.ts";
import { MAX_TIMER_MS } from "./limits.ts";

const DEFAULT_RETRY_MS = 1000;
const MAX_FAILURES = 10;
/** What a gateway answers while the server behind it restarts. */
const PASSING_STATUSES = [502, 503, 504];

/** An event stream that goes on over new connections, until the server answers 204 or `stopped` fires. */
export async function* resuming(
  first: Response,
  firstBody: ResponseStream,
  reader: EventReader,
  context: Context,
  stopped: AbortSignal,
): AsyncGenerator<Uint8Array | Message> {
  const { setTimeout: sleep } = await import("node:timers/promises");
  const signal = AbortSignal.any([context.signal, stopped]);
  let response: Response | undefined = first;
  let refusal: RequestError | undefined;
  stopped.addEventListener("abort", () => response?.close());

  for (let failures = 0; ; ) {
    let reason = "the stream ended";
    try {
      response ??= await reopen(reader.lastId, context);
      signal.throwIfAborted();
      if (response.status === 204) return;
      const type = response.headers.get("content-type") ?? "no content type";
      if (response.status !== 200 || declaredFraming(type) !== "sse") {
        const answer = `${response.status} ${response.statusText}`.trim();
        const error = new RequestError(`the server answered the reconnection with ${answer} (${type})`);
        if (!PASSING_STATUSES.includes(response.status)) refusal = error;
        throw error;
      }
      failures = 0;
      yield* withEvents(response === first ? firstBody : response.stream, reader);
    } catch (error) {
      if (refusal || signal.aborted || !(error instanceof RequestError) || error instanceof EventTooLong)
        throw error;
      if (++failures > MAX_FAILURES)
        throw new RequestError(`gave up at the limit of ${MAX_FAILURES} reconnections: ${error.message}`);
      reason = error.message;
    } finally {
      response?.close();
      response = undefined;
    }
    reader.reset();
    const wait = Math.min(reader.retry ?? DEFAULT_RETRY_MS, MAX_TIMER_MS);
    yield { direction: "info", data: `Reconnecting in ${formatDuration(wait)}: ${reason}`, time: Date.now() };
    await sleep(wait, undefined, { signal });
  }
}

async function reopen(lastId: string | undefined, context: Context): Promise<Response> {
  const response = await context.resend(({ headers }) => {
    if (lastId) headers.set("Last-Event-ID", lastId);
    else if (lastId === "") headers.delete("Last-Event-ID");
  });
  response.streaming = true;
  return response;
}
