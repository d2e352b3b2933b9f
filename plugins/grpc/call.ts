import { type ClientHttp2Stream, constants } from "node:http2";
import { HailError, messageOf, type Pair, RequestError } from "hail/plugin";
import { FrameReader, frame } from "./frames.ts";
import { localStatus, type Status, statusOf, statusOfHttp } from "./status.ts";

/** Reading stops while this many chunks are waiting, so that a slow consumer slows the server. */
const MOST_CHUNKS = 64;

/** One gRPC call: messages in both directions, then a status. */
export class Call {
  /** Resolves when the server's headers arrive, or the call ends without them. */
  readonly answered: Promise<void>;
  headers: Pair[] = [];
  /** Known early when the server refuses at once, and always once `messages` has ended. */
  status: Status | undefined;
  private heard = false;
  private over = false;
  private failure: unknown;
  private wake: (() => void) | undefined;
  private readonly waiting: Buffer[] = [];
  private readonly timer: Timer | undefined;

  constructor(
    private readonly stream: ClientHttp2Stream,
    private readonly url: URL,
    seconds: number,
    private readonly signal: AbortSignal,
  ) {
    stream.on("error", (error) => {
      this.failure ??= error;
    });
    stream.on("data", (chunk: Buffer) => {
      if (this.waiting.push(chunk) >= MOST_CHUNKS) stream.pause();
      this.wake?.();
    });
    const finish = (): void => {
      this.over = true;
      this.wake?.();
    };
    stream.once("end", finish).once("close", finish);
    stream.once("trailers", (trailers) => {
      // The server was in time, however long a slow reader now takes.
      clearTimeout(this.timer);
      this.status ??= statusOf(pairsOf(trailers));
    });
    this.answered = new Promise((resolve) => {
      stream.once("close", resolve).once("response", (headers) => {
        const type = headers["content-type"] ?? "no content type";
        const http = Number(headers[":status"]);
        this.heard = true;
        // An answer with no messages may put its trailers in its head.
        this.status ??= statusOf(pairsOf(headers));
        if (!this.status) this.headers = pairsOf(headers);
        if (http !== 200 || !type.startsWith("application/grpc")) this.stop(statusOfHttp(http, type));
        resolve();
      });
    });
    const expire = (): void =>
      this.stop(localStatus("DEADLINE_EXCEEDED", `the deadline of ${seconds} s passed`));
    if (seconds > 0) this.timer = setTimeout(expire, Math.min(seconds * 1000, 2 ** 31 - 1));
  }

  get isWritable(): boolean {
    return this.stream.writable && !this.status;
  }

  /** Resolves when there is room for another. */
  async send(message: Uint8Array): Promise<void> {
    if (!this.isWritable || this.stream.write(frame(message))) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        this.stream.off("drain", done).off("close", done);
        resolve();
      };
      this.stream.on("drain", done).on("close", done);
    });
  }

  /** Says that no more will be sent. */
  end(): void {
    this.stream.end();
  }

  /** With a reason, `messages` throws it. */
  cancel(reason?: unknown): void {
    this.failure ??= reason;
    clearTimeout(this.timer);
    if (this.stream.destroyed) return;
    this.stream.close(constants.NGHTTP2_CANCEL);
    this.stream.destroy();
  }

  /** The server's messages, and at the end its status. Throws when the call ends with none. */
  async *messages(): AsyncGenerator<Uint8Array, Status> {
    await this.answered;
    const frames = new FrameReader(
      this.headers.find(([name]) => name === "grpc-encoding")?.[1] ?? "identity",
    );
    try {
      for await (const chunk of this.chunks()) for (const message of frames.push(chunk)) yield message;
    } finally {
      this.cancel();
    }
    this.signal.throwIfAborted();
    if (this.failure instanceof HailError) throw this.failure;
    if (this.status && !(this.status.code === 0 && frames.isInsideMessage)) return this.status;
    throw this.dropped();
  }

  /** Unlike a stream's own iterator, this gives what had arrived before it reports a broken connection. */
  private async *chunks(): AsyncGenerator<Buffer> {
    while (this.waiting.length > 0 || !this.over) {
      if (this.waiting.length === 0) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
          this.stream.resume();
        });
      }
      yield* this.waiting.splice(0);
    }
  }

  private stop(status: Status): void {
    this.status ??= status;
    this.cancel();
  }

  private dropped(): RequestError {
    const { host, protocol } = this.url;
    const cause = this.failure ? `: ${messageOf(this.failure)}` : "";
    if (this.heard) {
      return new RequestError(`the connection to ${host} was dropped before the call's end${cause}`, {
        hint: "try again, or look at the server's log",
      });
    }
    const other = protocol === "grpc:" ? "needs TLS (grpcs://)" : "needs a client certificate";
    return new RequestError(`${host} did not answer in gRPC${cause}`, {
      hint: `check the port, and whether it ${other}`,
    });
  }
}

function pairsOf(headers: object): Pair[] {
  return Object.entries(headers)
    .filter(([name]) => !name.startsWith(":"))
    .map(([name, value]) => [name, [value].flat().join(", ")]);
}

/** Reads a call that has at most one reply to its end. */
export async function collect(call: Call): Promise<{ message?: Uint8Array; status: Status }> {
  let message: Uint8Array | undefined;
  const reading = call.messages();
  for (let next = await reading.next(); ; next = await reading.next()) {
    if (next.done) return { message, status: next.value };
    if (message) throw new RequestError("the server sent several messages where the schema promises one");
    message = next.value;
  }
}
