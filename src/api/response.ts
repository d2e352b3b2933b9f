import { Content, type ContentOrigin } from "./content.ts";
import { RequestError } from "./errors.ts";
import { HeaderList, type Pair } from "./header-list.ts";
import type { Request } from "./request.ts";

/** The most that any one body may take in memory, in megabytes. */
export const MAX_HELD_MB: number = 512;

/** Milliseconds spent in each phase. `firstByte` and `total` count from the start of the request. */
export interface Timings {
  dns: number;
  connect: number;
  tls: number;
  firstByte: number;
  total: number;
}

/** One event, line or frame of a live protocol. */
export interface Message {
  /** `info` is a remark about the connection, such as its close code. */
  direction: "received" | "sent" | "info";
  data: string | Uint8Array;
  /** Milliseconds since 1970. */
  time: number;
  /** The event's type and id, where the protocol has them. */
  event?: string;
  id?: string;
  /** True when the same data also passes as bytes of the body, so it must not be printed twice. */
  inBody?: boolean;
}

export type ResponseStream = AsyncIterable<Uint8Array | Message> | Iterable<Uint8Array | Message>;

export interface ResponseInit {
  request: Request;
  status: number;
  statusText?: string;
  httpVersion?: string;
  headers?: Iterable<Pair>;
  stream?: ResponseStream;
  streaming?: boolean;
  timings?: Timings;
  /** Ends the connection at once, even while `stream` is waiting. */
  close?: () => void;
}

/** A response whose head has arrived. Its body is a stream until someone asks for `content()`. */
export class Response {
  /** The request as it went on the wire. */
  readonly request: Request;
  status: number;
  statusText: string;
  httpVersion: string;
  readonly headers: HeaderList;
  readonly trailers: HeaderList = new HeaderList();
  readonly timings: Timings;
  /** The redirects and challenges that led to it, oldest first. Their bodies are gone. */
  hops: readonly Response[] = [];
  /** The decompressed body, or a protocol's messages. It is read once; a hook may wrap it. */
  stream: ResponseStream;
  /** True for a live response: it is shown as it arrives, and has no timeout unless one was given. */
  streaming: boolean;
  /** What `content()` gave last, if it was called. */
  held: Content | undefined;
  /** Set by a hook to change what is displayed, and nothing else. */
  shown: Content | undefined;
  /** Bytes that `content()` has read. */
  received = 0;
  readonly close: () => void;
  private reading: Promise<Content> | undefined;

  constructor(init: ResponseInit) {
    this.request = init.request;
    this.status = init.status;
    this.statusText = init.statusText ?? "";
    this.httpVersion = init.httpVersion ?? "1.1";
    this.headers = new HeaderList(init.headers);
    this.timings = init.timings ?? { dns: 0, connect: 0, tls: 0, firstByte: 0, total: 0 };
    this.stream = init.stream ?? [];
    this.streaming = init.streaming ?? false;
    this.close = init.close ?? (() => {});
  }

  /** For making `Content` that queries such as `header:` can read. */
  get origin(): ContentOrigin {
    return { url: this.request.url, headers: this.headers, hops: this.hops.map((hop) => hop.headers) };
  }

  /** True while `content()` waits for the server. */
  get isReading(): boolean {
    return this.reading !== undefined && !this.held;
  }

  /** Reads the whole body into memory, once. */
  async content(): Promise<Content> {
    if (this.held) return this.held;
    this.reading ??= this.collect();
    this.held = await this.reading;
    return this.held;
  }

  async bytes(): Promise<Uint8Array> {
    return (await this.content()).bytes;
  }

  async text(): Promise<string> {
    return (await this.content()).text();
  }

  async json(): Promise<unknown> {
    return (await this.content()).json();
  }

  /** Replaces the body for later hooks, assertions, history and display. */
  replace(content: Content): void {
    if (!this.reading) this.close();
    this.held = content;
  }

  private async collect(): Promise<Content> {
    // With a declared length, each chunk is copied into place and freed, and the body is never held twice.
    const declared = this.headers.has("content-encoding") ? 0 : Number(this.headers.get("content-length"));
    const room = Buffer.allocUnsafe(declared > 2 ** 20 && declared <= MAX_HELD_MB * 2 ** 20 ? declared : 0);
    let filled = 0;
    const chunks: Uint8Array[] = [];
    for await (const item of this.stream) {
      const chunk = bodyBytes(item);
      if (!chunk) continue;
      this.received += chunk.length;
      if (this.received > MAX_HELD_MB * 2 ** 20) {
        throw new RequestError(`the body is over the limit of ${MAX_HELD_MB} MB for one held in memory`, {
          hint: "pipe it or save it with -s, with no query or assertion on it",
        });
      }
      if (this.received > room.length) chunks.push(chunk);
      else {
        room.set(chunk, filled);
        filled += chunk.length;
      }
    }
    if (filled > 0) chunks.unshift(room.subarray(0, filled));
    const bytes = chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
    return new Content(bytes, this.headers.get("content-type") ?? "", this.origin);
  }
}

/** What an item of a stream adds to the body: a chunk as it is, a received message as one line. */
export function bodyBytes(item: Uint8Array | Message): Uint8Array | undefined {
  if (item instanceof Uint8Array) return item;
  if (item.direction !== "received" || item.inBody) return undefined;
  return Buffer.from(
    `${typeof item.data === "string" ? item.data : Buffer.from(item.data).toString("base64")}\n`,
  );
}
