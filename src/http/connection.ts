import type { Duplex } from "node:stream";
import type { Timings } from "../api/response.ts";
import { dial, pinnedAddress, timerDelay } from "./dial.ts";
import { networkError, timeoutError } from "./errors.ts";
import type { Route } from "./route.ts";

/** Reading stops while this much is waiting, so that a slow consumer slows the server. */
const HIGH_WATER = 2 * 2 ** 20;

interface Socket {
  /** Resolves when the socket can take more. */
  write(bytes: Uint8Array): Promise<void> | undefined;
  pause(): void;
  resume(): void;
  destroy(): void;
}

/** A byte stream that is read by asking, over Bun's own socket or one of Node's. */
export class Connection {
  /** Seconds that a read may wait; 0 is no limit. */
  patience: () => number = () => 0;
  bytesRead = 0;
  idleSince = 0;
  private socket: Socket | undefined;
  private readonly queue: Buffer[] = [];
  private queued = 0;
  private paused = false;
  private ended = false;
  private error: unknown;
  private wake: (() => void) | undefined;
  private timer: Timer | undefined;

  constructor(readonly label: string) {}

  /** Plain TCP or a Unix socket. It needs none of Node's modules, which take longer to load than a request. */
  static async direct(route: Route, timings: Timings): Promise<Connection> {
    const { unixSocket } = route.settings;
    const open = async (address: string): Promise<Connection> => {
      const connection = new Connection(route.label);
      let drained: (() => void) | undefined;
      const end = (_: unknown, error?: Error): void => {
        connection.end(error);
        drained?.();
      };
      const handlers: Bun.SocketHandler = {
        data: (_, chunk) => connection.receive(chunk),
        drain: () => drained?.(),
        end,
        close: end,
        error: end,
      };
      const socket = await (unixSocket
        ? Bun.connect({ unix: unixSocket, socket: handlers })
        : Bun.connect({ hostname: address, port: route.port, socket: handlers }));
      const write = (bytes: Uint8Array): Promise<void> | undefined => {
        const written = connection.ended ? -1 : socket.write(bytes);
        if (written < 0 || written === bytes.length) return undefined;
        return new Promise<void>((resolve) => {
          drained = resolve;
        }).then(() => write(bytes.subarray(written)));
      };
      socket.setNoDelay(true);
      connection.socket = {
        write,
        pause: () => socket.pause(),
        resume: () => socket.resume(),
        destroy: () => socket.terminate(),
      };
      return connection;
    };
    const host = unixSocket ? "127.0.0.1" : (pinnedAddress(route) ?? route.host);
    return dial(host, route.label, timings, open, (late) => late.close());
  }

  static over(stream: Duplex, label: string): Connection {
    const connection = new Connection(label);
    stream.on("data", (chunk: Buffer) => connection.receive(chunk));
    stream.on("error", (error) => connection.end(error));
    for (const event of ["end", "close"]) stream.on(event, () => connection.end());
    stream.resume();
    connection.socket = {
      write: (bytes) => new Promise((resolve) => stream.write(bytes, () => resolve())),
      pause: () => stream.pause(),
      resume: () => stream.resume(),
      destroy: () => stream.destroy(),
    };
    return connection;
  }

  /** True while it is open and the server has sent nothing that was not asked for. */
  get isClean(): boolean {
    return !this.ended && this.queue.length === 0;
  }

  get isEnded(): boolean {
    return this.ended;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.socket?.write(bytes);
    this.timer?.refresh();
  }

  /** The next bytes, or undefined at the end. */
  async read(): Promise<Buffer | undefined> {
    if (this.queue.length === 0 && !this.ended) await this.wait();
    const chunk = this.queue.shift();
    if (chunk) this.queued -= chunk.length;
    else if (this.error) throw networkError(this.error, this.label);
    return chunk;
  }

  /** What is waiting, if it is exactly this many bytes in one piece. */
  takeExactly(length: number): Uint8Array | undefined {
    if (this.queued !== length || this.queue.length > 1 || this.error) return undefined;
    this.queued = 0;
    return this.queue.shift() ?? new Uint8Array();
  }

  /** Puts back bytes that belong to the next read. */
  unread(bytes: Buffer): void {
    if (bytes.length === 0) return;
    this.queue.unshift(bytes);
    this.queued += bytes.length;
  }

  /** With a reason, the next read throws it, whatever was waiting. */
  close(reason?: unknown): void {
    if (reason) {
      this.queue.length = 0;
      this.error = reason;
    }
    this.end();
    this.socket?.destroy();
  }

  private async wait(): Promise<void> {
    if (this.paused) this.socket?.resume();
    this.paused = false;
    const seconds = this.patience();
    if (seconds > 0)
      this.timer = setTimeout(() => this.close(timeoutError(this.label, seconds)), timerDelay(seconds));
    if (this.queue.length === 0) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private receive(chunk: Buffer): void {
    if (this.ended) return;
    this.queue.push(chunk);
    this.queued += chunk.length;
    this.bytesRead += chunk.length;
    if (this.queued > HIGH_WATER && !this.paused) {
      this.paused = true;
      this.socket?.pause();
    }
    this.wake?.();
  }

  private end(error?: unknown): void {
    if (!this.ended) this.error ??= error;
    this.ended = true;
    this.wake?.();
  }
}
