import { createParser } from "eventsource-parser";
import { Content, type Message, RequestError, type ResponseStream } from "hail/plugin";
import type { Framing } from "./framing.ts";

const MAX_EVENT_MB = 32;
const [LF, CR] = [0x0a, 0x0d];

export interface ReaderOptions {
  /** Asked once, with the first line. */
  framing(start: Uint8Array): Framing;
  contentType?: string;
  /** The bytes stop at the end of this event. */
  maxEvents?: number;
  /** Holds an event's bytes back until it is whole, so that a resumed stream does not follow half of one. */
  wholeEvents?: boolean;
  /** Told of an event over the limit, after which only bytes pass. Without it the error is thrown. */
  onOverflow?(error: RequestError): void;
}

/** Finds the events in a body's chunks. Lines are cut as bytes, so a split character is no special case. */
export class EventReader {
  /** SSE's last event id, and the wait in milliseconds that the server asks for before a reconnection. */
  lastId: string | undefined;
  retry: number | undefined;
  private framing: Framing | undefined;
  private decoder: TextDecoder | undefined;
  private count = 0;
  private found: Message[] = [];
  private partial: Uint8Array[] = [];
  private withheld: Uint8Array[] = [];
  private document: string[] = [];
  /** True between an event's first line and its last. */
  private inEvent = false;
  /** Bytes of the unfinished event in earlier chunks. */
  private pending = 0;
  private afterCr = false;
  private readonly parser = createParser({
    onEvent: ({ data, event }) => this.emit(data, event),
    onId: (id) => {
      this.lastId = id;
    },
    onRetry: (milliseconds) => {
      this.retry = milliseconds;
    },
  });

  constructor(private readonly options: ReaderOptions) {}

  /** The bytes to pass on, then the events that they complete. */
  push(bytes: Uint8Array): (Uint8Array | Message)[] {
    if (this.framing === "none" || bytes.length === 0) return [bytes];
    const chunk = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const { maxEvents, wholeEvents } = this.options;
    let start = this.afterCr && chunk[0] === LF ? 1 : 0;
    let boundary = this.inEvent ? 0 : start;
    let full = false;
    for (let at = start; at < chunk.length && !full; at++) {
      const byte = chunk[at];
      if (byte !== LF && byte !== CR) continue;
      this.line(chunk, start, at);
      if (byte === CR && chunk[at + 1] === LF) at++;
      start = at + 1;
      if (!this.inEvent) boundary = start;
      full = this.count > 0 && this.count === maxEvents;
    }
    this.afterCr = chunk.at(-1) === CR;
    if (!full && start < chunk.length) this.partial.push(chunk.subarray(start));
    this.pending = (boundary > 0 ? 0 : this.pending) + chunk.length - boundary;
    if (this.pending > MAX_EVENT_MB * 2 ** 20) this.overflow();
    if (!wholeEvents) return [full ? chunk.subarray(0, boundary) : chunk, ...this.take()];
    const passed = boundary > 0 ? [...this.withheld.splice(0), chunk.subarray(0, boundary)] : [];
    if (boundary < chunk.length) this.withheld.push(chunk.subarray(boundary));
    return [...passed, ...this.take()];
  }

  /** The body ended well. A last line needs no line break, but SSE drops an event with no blank line. */
  end(): Message[] {
    if (this.partial.length > 0) this.line(Buffer.alloc(0), 0, 0);
    if (this.document.length > 0) this.emit(this.document.join("\n"));
    return this.take();
  }

  /** Forgets an unfinished event, for a new connection. */
  reset(): void {
    this.parser.reset();
    [this.partial, this.withheld, this.document] = [[], [], []];
    [this.inEvent, this.afterCr, this.pending] = [false, false, 0];
  }

  private line(chunk: Buffer, start: number, end: number): void {
    if (this.partial.length > 0) {
      const whole = Buffer.concat([...this.partial.splice(0), chunk.subarray(start, end)]);
      return this.line(whole, 0, whole.length);
    }
    if (!this.framing && end > start) this.choose(chunk.subarray(start, end));
    const text = this.decoder?.decode(chunk.subarray(start, end)) ?? chunk.toString("utf8", start, end);
    if (this.framing === "sse") {
      this.inEvent = text !== "" && (this.inEvent || !text.startsWith(":"));
      this.parser.feed(`${text}\n`);
    } else if (this.inEvent || (this.framing === "json" && /^[[{]\s*$/.test(text))) {
      this.document.push(text);
      this.inEvent = !/^[\]}]\s*$/.test(text);
      if (!this.inEvent) this.emit(this.document.splice(0).join("\n"));
    } else if (this.framing !== "none" && text.trim()) {
      this.emit(this.count === 0 ? text.replace(/^\ufeff/, "") : text);
    }
  }

  private choose(start: Uint8Array): void {
    this.framing = this.options.framing(start);
    // SSE is UTF-8 whatever its content type says.
    const { charset } = new Content(start, this.framing === "sse" ? "" : this.options.contentType);
    if (charset !== "utf-8") this.decoder = new TextDecoder(charset as "utf-8");
  }

  private emit(data: string, event?: string): void {
    this.count++;
    const id = this.lastId || undefined;
    this.found.push({ direction: "received", data, time: Date.now(), event, id, inBody: true });
  }

  private take(): Message[] {
    return this.found.splice(0);
  }

  private overflow(): void {
    const error = new EventTooLong(`one event or line is over the limit of ${MAX_EVENT_MB} MB`);
    if (!this.options.onOverflow) throw error;
    this.options.onOverflow(error);
    this.reset();
    this.framing = "none";
  }
}

/** A new connection would only bring the same event again. */
export class EventTooLong extends RequestError {}

/** The body's bytes, unchanged, each followed by the events that it completes. */
export async function* withEvents(
  body: ResponseStream,
  reader: EventReader,
): AsyncGenerator<Uint8Array | Message> {
  for await (const item of body) {
    if (item instanceof Uint8Array) for (const each of reader.push(item)) yield each;
    else yield item;
  }
  yield* reader.end();
}
