import { type Message, messageOf, RequestError } from "hail/plugin";
import type { WebSocket } from "ws";

export const MAX_MESSAGE_MB = 64;
/** Reading stops while this much is waiting, so that a slow consumer slows the server. */
const HIGH_WATER = 2 ** 20;
/** What a waiting message costs beyond its data. */
const OVERHEAD = 200;
const LAST_TURN_MS = 20;

const CLOSE_NAMES: Record<number, string> = {
  1000: "normal closure",
  1001: "going away",
  1002: "protocol error",
  1003: "unsupported data",
  1005: "no code given",
  1007: "invalid data",
  1008: "policy violation",
  1009: "message too big",
  1010: "extension required",
  1011: "internal error",
  1012: "service restart",
  1013: "try again later",
  1014: "bad gateway",
};
const CLEAN_CODES = [1000, 1001, 1005];
const NO_CLOSE_FRAME = 1006;

/** An open WebSocket that is read by asking. What was sent and what was received come in one order. */
export class Link {
  /** Set once the connection is over. */
  closed: { code: number; reason: string } | undefined;
  private closing = false;
  private error: Error | undefined;
  private queue: Message[] = [];
  private read = 0;
  private weight = 0;
  private wake: (() => void) | undefined;
  private drained: (() => void) | undefined;

  constructor(
    private readonly client: WebSocket,
    readonly host: string,
  ) {
    client.on("message", (data: Buffer, isBinary) => this.add("received", isBinary ? data : data.toString()));
    client.on("error", (error) => {
      this.error ??= error;
    });
    client.on("close", (code, reason) => {
      this.closed = { code, reason: reason.toString() };
      this.interrupt();
      this.drained?.();
    });
  }

  get isOpen(): boolean {
    return this.client.readyState === this.client.OPEN;
  }

  /** Resolves when there is room for another. */
  async send(data: string | Uint8Array): Promise<void> {
    this.add("sent", data);
    await new Promise((resolve) => this.client.send(data, resolve));
    if (this.weight <= HIGH_WATER || this.closed) return;
    await new Promise<void>((resolve) => {
      this.drained = resolve;
    });
  }

  /** The next message that is already here. */
  take(): Message | undefined {
    const message = this.queue[this.read++];
    if (this.read < this.queue.length) return message;
    [this.queue, this.read, this.weight] = [[], 0, 0];
    if (this.client.isPaused) this.client.resume();
    this.drained?.();
    return message;
  }

  /** Waits for a message, the end or `interrupt`. False when the time ran out first. */
  wait(milliseconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      // A blocked pipe stops the whole process, so the socket gets one more turn before it counts as quiet.
      const lastTurn = (): void => {
        timer = setTimeout(() => resolve(false), LAST_TURN_MS);
      };
      let timer = milliseconds < 2 ** 31 ? setTimeout(lastTurn, milliseconds) : undefined;
      this.wake = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }

  interrupt(): void {
    this.wake?.();
    this.wake = undefined;
  }

  /** Starts the closing handshake. */
  close(): void {
    if (this.isOpen) {
      this.closing = true;
      this.client.close(1000);
    }
    this.interrupt();
  }

  /** How the connection ended, in words. Throws unless that was a clean close. */
  verdict(): string {
    const { code, reason } = this.closed ?? { code: NO_CLOSE_FRAME, reason: "" };
    if (this.error) {
      const tooBig = /max payload/i.test(this.error.message);
      throw new RequestError(
        tooBig
          ? `a message from ${this.host} is over the limit of ${MAX_MESSAGE_MB} MB`
          : `the WebSocket connection to ${this.host} failed: ${messageOf(this.error)}`,
      );
    }
    if (code === NO_CLOSE_FRAME) {
      if (this.closing) return "Connection closed: 1006 (the server did not answer the close frame)";
      throw new RequestError(`the connection to ${this.host} was dropped: 1006 (no close frame)`, {
        hint: "try again, or look at the server's log",
      });
    }
    const name = reason || CLOSE_NAMES[code];
    const text = name ? `${code} (${name})` : String(code);
    if (CLEAN_CODES.includes(code)) return `Connection closed: ${text}`;
    throw new RequestError(`${this.host} closed the connection: ${text}`);
  }

  private add(direction: "sent" | "received", data: string | Uint8Array): void {
    this.queue.push({ direction, data, time: Date.now() });
    this.weight += data.length + OVERHEAD;
    if (this.weight > HIGH_WATER) this.client.pause();
    this.interrupt();
  }
}
