import { type Context, definePlugin, type Response } from "hail/plugin";
import { EventReader, withEvents } from "./events.ts";
import { declaredFraming, guessedFraming } from "./framing.ts";
import { limitEvents, limitTime } from "./limits.ts";
import { resuming } from "./reconnect.ts";

export default definePlugin({ name: "streams", postResponse: goLive });

function goLive(response: Response, context: Context): void {
  if (response.held) {
    response.streaming = false;
    return;
  }
  const { maxEvents, maxSeconds } = context.spec;
  const stop = new AbortController();
  stop.signal.addEventListener("abort", response.close);
  if (/^https?:$/.test(response.request.url.protocol)) readEvents(response, context, stop.signal);
  if (maxEvents && response.streaming) response.stream = limitEvents(response.stream, maxEvents, stop);
  if (maxSeconds) response.stream = limitTime(response.stream, maxSeconds, stop);
}

/** Decides whether an HTTP response is live, and if so adds its events to its bytes. */
function readEvents(response: Response, context: Context, stopped: AbortSignal): void {
  const { maxEvents, maxSeconds, reconnect } = context.spec;
  const type = response.headers.get("content-type") ?? "";
  const declared = declaredFraming(type);
  const limited = Boolean(maxEvents || maxSeconds);
  // An error page is shown whole: a filter meant for events would swallow it.
  response.streaming =
    response.status >= 400
      ? declared !== undefined && limited
      : response.streaming || declared !== undefined || (limited && !response.headers.has("content-length"));
  if (!response.streaming) return;

  const resumes = reconnect === true && declared === "sse" && response.status === 200;
  const reader = new EventReader({
    framing: (start) => declared ?? guessedFraming(type, start),
    contentType: type,
    maxEvents,
    wholeEvents: resumes,
    // Only a type that promises events is an error when it has none.
    onOverflow: declared ? undefined : (error) => context.warn(`${error.message}; only bytes follow`),
  });
  response.stream = resumes
    ? resuming(response, response.stream, reader, context, stopped)
    : withEvents(response.stream, reader);
}
