import {
  type App,
  Content,
  type Exchange,
  type Message as Frame,
  formatSize,
  type Request,
  type RunEvent,
} from "hail/plugin";
import type { Message, Progress } from "../messages.ts";
import type { Result } from "../result.ts";
import type { Send } from "../runtime/program.ts";
import { maskedProblem } from "../services.ts";
import { readBody } from "../text/body.ts";
import { EMPTY_TRANSCRIPT, type Entry, messageEntries, textEntries } from "../text/transcript.ts";
import { excerpt } from "./preview.ts";

const REPORT_MS = 25;
const KEPT_BYTES = 256 * 2 ** 20;
const SHOWN_SENT_BYTES = 40_000;

/** One exchange's body so far. */
interface Arrival {
  chunks: Uint8Array[];
  kept: number;
  hops: string[];
  /** Set for a stream that is shown as plain lines. */
  decoder?: TextDecoder;
}

export function sentBody(app: App, bytes: Uint8Array): string {
  const content = new Content(bytes.subarray(0, SHOWN_SENT_BYTES));
  return content.isBinary ? `<${formatSize(bytes.length)} of binary data>` : excerpt(app, content.text());
}

function describeSent(app: App, request: Request): Result["sent"] {
  const parts = (request.body ?? []).map((part) =>
    "path" in part ? `<${formatSize(part.size)} from ${part.path}>` : sentBody(app, part),
  );
  return {
    method: request.method,
    url: app.secrets.mask(request.href),
    headers: app.secrets.maskHeaders(request.headers),
    contentType: request.headers.get("content-type") ?? "",
    body: parts.join(""),
  };
}

/** Turns a run's events into at most one message a frame, however fast they come. */
export class Report {
  private pending: Progress | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private readonly arrivals = new Map<Exchange, Arrival>();

  constructor(
    private readonly app: App,
    private readonly run: number,
    private readonly send: Send<Message>,
    private readonly signal: AbortSignal,
  ) {}

  take(event: RunEvent): Promise<void> | undefined {
    if (event.type === "plan") this.batch().steps = event.steps;
    if (event.type === "log" && event.level === "notice") this.note(event.text);
    if (!("exchange" in event) || !event.exchange) return undefined;
    const { app } = this;
    const { exchange } = event;
    const { id } = exchange.spec;
    const arrival = this.arrivals.get(exchange) ?? { chunks: [], kept: 0, hops: [] };
    this.arrivals.set(exchange, arrival);
    switch (event.type) {
      case "start":
        return void this.change(id, { startedAt: exchange.startedAt, profile: exchange.profile });
      case "request":
        return void this.change(id, { sent: describeSent(app, event.request) });
      case "upload":
        return void this.change(id, { upload: { sent: event.sent, total: event.total } });
      case "hop": {
        const { request, status } = event.response;
        arrival.hops.push(app.secrets.mask(`${request.method} ${request.href} → ${status}`));
        return void this.change(id, { hops: [...arrival.hops] });
      }
      case "response": {
        const { streaming, held, timings } = event.response;
        const isStream = streaming && !held;
        // Server-sent events are shown as events. Other bytes are shown at once, without waiting for a line's end.
        const hasEvents = /event-stream/i.test(event.response.headers.get("content-type") ?? "");
        if (isStream && !hasEvents) arrival.decoder = new TextDecoder();
        return void this.change(id, {
          head: headOf(exchange),
          timings: { ...timings },
          transcript: isStream ? EMPTY_TRANSCRIPT : undefined,
        });
      }
      case "chunk":
        return void this.takeChunk(exchange, arrival, event.bytes);
      case "message":
        return void this.takeFrame(exchange, arrival, event.message);
      case "result":
        return this.takeResult(exchange, arrival);
      default:
        return undefined;
    }
  }

  /** A login address must be shown whole, so a plugin's notice is not masked. */
  note(text: string): void {
    this.batch().notes.push(text);
  }

  change(id: string, changes: Partial<Result>): Entry[] {
    const { results } = this.batch();
    const result = results.get(id) ?? { changes: {}, entries: [] };
    results.set(id, result);
    Object.assign(result.changes, changes);
    return result.entries;
  }

  readonly flush = (): void => {
    const { pending } = this;
    clearTimeout(this.timer);
    this.pending = undefined;
    if (pending) this.send(pending);
  };

  private batch(): Progress {
    if (!this.pending) this.timer = setTimeout(this.flush, REPORT_MS);
    this.pending ??= { type: "progress", run: this.run, notes: [], results: new Map() };
    return this.pending;
  }

  private takeChunk({ spec, size, response }: Exchange, arrival: Arrival, bytes: Uint8Array): void {
    const entries = this.change(spec.id, { size });
    if (arrival.decoder) {
      for (const entry of textEntries(arrival.decoder.decode(bytes, { stream: true }))) entries.push(entry);
    } else if (arrival.kept < KEPT_BYTES && (response?.held || !response?.streaming)) {
      arrival.chunks.push(bytes);
      arrival.kept += bytes.length;
    }
  }

  private takeFrame({ spec, size }: Exchange, arrival: Arrival, frame: Frame): void {
    if (frame.inBody && arrival.decoder) return;
    const data =
      frame.direction === "sent" && typeof frame.data === "string"
        ? this.app.secrets.mask(frame.data)
        : frame.data;
    const entries = this.change(spec.id, { size });
    for (const entry of messageEntries({ ...frame, data })) entries.push(entry);
  }

  private async takeResult(exchange: Exchange, arrival: Arrival): Promise<void> {
    const { app } = this;
    const { spec, response, outcome, duration, size, checks, error } = exchange;

    this.arrivals.delete(exchange);
    const arrived =
      arrival.chunks.length > 0
        ? new Content(
            Buffer.concat(arrival.chunks),
            response?.headers.get("content-type") ?? "",
            exchange.body?.origin,
          )
        : undefined;
    const content =
      response?.shown ?? response?.held ?? arrived ?? (response?.streaming ? undefined : exchange.body);
    this.change(spec.id, {
      outcome,
      duration,
      size,
      head: headOf(exchange),
      timings: response && { ...response.timings },
      body: content && (await readBody(content, this.signal)),
      truncated: arrival.kept >= KEPT_BYTES && arrival.kept < size,
      checks: checks.map((check) => ({
        ...check,
        expression: app.secrets.mask(check.expression),
        message: check.message && app.secrets.mask(check.message),
      })),
      error: error && outcome !== "cancelled" ? maskedProblem(app, error) : undefined,
    });
  }
}

function headOf({ response }: Exchange): Result["head"] {
  if (!response) return undefined;
  const { status, statusText, httpVersion, headers, trailers } = response;
  const head = [...headers];
  // gRPC gives its trailers as headers too.
  const more = [...trailers].filter((trailer) => !head.some((header) => Bun.deepEquals(header, trailer)));
  return { status, statusText, httpVersion, headers: [...head, ...more] };
}
