import { type Context, type Message, RequestError, type Response } from "hail/plugin";
import type { Link } from "./link.ts";
import type { Expectation, Step } from "./script.ts";

/** With nothing more to send: how long to wait for the first reply, and then for each further one. */
const FIRST_REPLY_MS = 3000;
const QUIET_MS = 1000;
/** With nobody there to stop it, as in a test, a server that never goes quiet gets this long. */
const UNATTENDED_MS = 5000;
const EXCERPT = 200;

/** What happens on an open connection: the script or the user's input, the replies, and the close. */
export class Conversation {
  private awaitsReply = true;
  private inputError: unknown;

  constructor(
    private readonly link: Link,
    private readonly response: Response,
    private readonly context: Context,
  ) {}

  async *run(script: Step[]): AsyncGenerator<Message> {
    const { link, context } = this;
    const unmet = new Set(script.flatMap((step) => ("expect" in step ? [step.expect] : [])));
    // A limit may end the stream first, and what was never seen must not count as passed.
    context.onEnd(() => {
      for (const expectation of unmet) this.record(expectation, "the conversation ended before it was met");
    });
    try {
      let passed = true;
      let unsent = 0;
      for (const step of script) {
        if ("send" in step) {
          if (link.isOpen) void link.send(step.send);
          else unsent++;
          continue;
        }
        const outcome = yield* this.expect(step.expect);
        if (typeof outcome === "string") {
          this.record(step.expect, outcome);
          unmet.clear();
          passed = false;
          break;
        }
        // Recorded before the message is passed on, since it may be the last that a limit allows.
        this.record(step.expect, undefined);
        unmet.delete(step.expect);
        yield outcome;
      }
      const { maxEvents, maxSeconds, streaming } = context.spec;
      const staysOpen = Boolean(maxEvents || maxSeconds || streaming);
      const last = script.at(-1);
      const listens = passed && (staysOpen || !last || "send" in last);
      if (listens) yield* this.listen(last ? undefined : context.input, staysOpen);
      yield* this.hangUp(listens);
      if (unsent > 0) throw new RequestError(`${link.host} closed the connection before the script's end`);
    } finally {
      this.response.close();
    }
  }

  /** Passes messages on until one matches. Returns that one, or why there was none. */
  private async *expect({ test, seconds }: Expectation): AsyncGenerator<Message, Message | string> {
    const deadline = seconds > 0 ? performance.now() + seconds * 1000 : Number.POSITIVE_INFINITY;
    let seen = "nothing was received";
    for (;;) {
      const message = this.take();
      if (!message && this.link.closed) return `the connection closed first; ${seen}`;
      const left = deadline - performance.now();
      if (left <= 0 && !message) return `timed out after ${seconds} s; ${seen}`;
      if (!message) {
        await this.link.wait(left);
        continue;
      }
      const { data, direction } = message;
      const result = direction === "received" && (await test(data));
      if (result === true) return message;
      if (direction === "received") {
        const excerpt = typeof data === "string" ? data.slice(0, EXCERPT) : `${data.length} bytes`;
        seen = `the last message was ${excerpt}${result ? ` (${result})` : ""}`;
      }
      yield message;
    }
  }

  /** Passes messages on while there is input to send, and then until the replies stop. */
  private async *listen(input: Context["input"], staysOpen: boolean): AsyncGenerator<Message> {
    const { link } = this;
    const { timeout } = this.response.request.connection;
    let typing = input !== undefined;
    if (input) {
      void this.forward(input).then(() => {
        typing = false;
        link.interrupt();
      });
    }
    const deadline = this.context.input ? Number.POSITIVE_INFINITY : performance.now() + UNATTENDED_MS;
    for (;;) {
      for (let message = this.take(); message; message = this.take()) yield message;
      if (link.closed) return;
      if (!typing && !staysOpen) {
        const left = Math.min(this.awaitsReply ? FIRST_REPLY_MS : QUIET_MS, deadline - performance.now());
        if (left <= 0 || !(await link.wait(left))) return;
      } else if (!(await link.wait(timeout ? timeout * 1000 : Number.POSITIVE_INFINITY))) {
        throw new RequestError(`timed out: nothing came from ${link.host} for ${timeout} s`, {
          hint: "raise the limit with --timeout or the timeout key",
        });
      }
    }
  }

  private async forward(input: AsyncIterable<string | Uint8Array>): Promise<void> {
    try {
      for await (const data of input) {
        if (!this.link.isOpen) return;
        await this.link.send(data);
      }
    } catch (error) {
      this.inputError = error;
    }
  }

  /** Closes and reports the code. After a script's last `expect`, later messages are not part of it. */
  private async *hangUp(showsRest: boolean): AsyncGenerator<Message> {
    const { link } = this;
    link.close();
    for (;;) {
      for (let message = this.take(); message; message = this.take()) if (showsRest) yield message;
      if (link.closed) break;
      await link.wait(Number.POSITIVE_INFINITY);
    }
    this.response.trailers.append("close-code", String(link.closed.code));
    if (link.closed.reason) this.response.trailers.append("close-reason", link.closed.reason);
    yield { direction: "info", data: link.verdict(), time: Date.now() };
  }

  private take(): Message | undefined {
    this.context.signal.throwIfAborted();
    if (this.inputError) throw this.inputError;
    const message = this.link.take();
    if (message) this.awaitsReply = message.direction === "sent";
    return message;
  }

  private record({ expression, position }: Expectation, failure: string | undefined): void {
    this.context.check({ expression: `expect ${expression}`, passed: !failure, message: failure, position });
  }
}
