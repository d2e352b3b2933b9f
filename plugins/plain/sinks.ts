import {
  type App,
  AtomicFile,
  displayPath,
  type Exchange,
  formatSize,
  type Message,
  printable,
  type Response,
  stringifyJson,
} from "hail/plugin";
import { headerLines, requestBodyText, requestHead, responseLine, statusLine } from "./heads.ts";

/** Where one requested response goes. */
export interface Sink {
  head(response: Response): void;
  chunk(bytes: Uint8Array): void;
  message(message: Message): void;
  /** Writes what it is holding back, so that a line on standard error keeps its place. */
  flush?(): void;
  end(): void | Promise<void>;
}

/** The file of `-s`. `-s -` is standard output, where the body goes anyway. */
export function savePath({ flags }: App): string | undefined {
  const path = flags.get("save");
  return path === "-" ? undefined : path;
}

export async function openSink(app: App, exchange: Exchange): Promise<Sink> {
  const { flags, settings, stdout } = app;
  const path = flags.has("dry-run") ? undefined : savePath(app);
  const structured = (settings.output ?? "text") !== "text";
  if (structured) {
    const report = (await import("./structured.ts")).structuredSink(app, exchange, path === undefined);
    return path === undefined ? report : fileSink(app, exchange, path, report);
  }
  if (flags.has("dry-run")) return dryRunSink(app, exchange);
  const shown =
    stdout.isTerminal || stdout.color
      ? await (await import("./terminal.ts")).terminalSink(app, exchange)
      : await pipeSink(app, exchange);
  return path === undefined ? shown : fileSink(app, exchange, path, shown);
}

/** The text of a query's or model's result, or undefined when the body is bytes from the server. */
export function valueText(app: App, { response }: Exchange): string | undefined {
  const content = response?.shown ?? response?.held;
  if (!content?.isValue) return undefined;
  const value = content.json();
  const raw = typeof value === "string" && app.flags.has("raw");
  return (raw ? value : stringifyJson(value, 2)) + (app.flags.has("join") ? "" : "\n");
}

/** A message as one line. With `-r`, a JSON string loses its quotes. */
export function messageText(app: App, { data }: Message): string {
  let text = typeof data === "string" ? data : Buffer.from(data).toString("base64");
  if (text.startsWith('"') && app.flags.has("raw")) {
    try {
      text = JSON.parse(text);
    } catch {
      // It only starts like a JSON string, so it is printed as it is.
    }
  }
  return app.flags.has("join") ? text : `${text}\n`;
}

function bodySink(
  app: App,
  exchange: Exchange,
  write: (data: Uint8Array | string) => void,
): Pick<Sink, "chunk" | "message"> {
  return {
    chunk: (bytes) => write(valueText(app, exchange) ?? bytes),
    message: (message) => void (message.inBody || write(messageText(app, message))),
  };
}

async function pipeSink(app: App, exchange: Exchange): Promise<Sink> {
  const colors = await app.stdout.colors();
  // Messages that arrive together leave in one write. None waits for the server.
  let pending = "";
  const flush = (): void => {
    const text = pending;
    pending = "";
    if (text) app.write(text);
  };
  return {
    flush,
    chunk(bytes) {
      flush();
      app.write(valueText(app, exchange) ?? bytes);
    },
    message(message) {
      if (message.inBody) return;
      if (!pending) setImmediate(flush);
      pending += messageText(app, message);
      if (pending.length >= 16 * 1024) flush();
    },
    head(response) {
      if (app.flags.has("full"))
        app.write(`${responseLine(response, colors)}${headerLines(response.headers, colors)}\n`);
    },
    end: flush,
  };
}

/** An error page is shown and not saved: it must not take the place of an older download. */
function fileSink(app: App, exchange: Exchange, path: string, other: Sink): Sink {
  const file = new AtomicFile(path);
  let written = 0;
  const toFile = bodySink(app, exchange, (data) => {
    file.write(data);
    written += Buffer.byteLength(data);
  });
  // By the status alone: assertions may be judged only after the body has gone by.
  const isSaving = (): boolean => (exchange.response?.status ?? 400) < 400;
  const structured = (app.settings.output ?? "text") !== "text";
  return {
    head: (response) => void ((!isSaving() || app.flags.has("full")) && other.head(response)),
    chunk: (bytes) => (isSaving() ? toFile : other).chunk(bytes),
    message: (message) => (isSaving() ? toFile : other).message(message),
    async end() {
      const keep = isSaving() && (!exchange.error || (exchange.response?.streaming === true && written > 0));
      if (keep) file.commit();
      else file.discard();
      if (structured || !isSaving() || app.flags.has("full")) await other.end();
      if (!keep || !app.stderr.isTerminal) return;
      const line = statusLine(exchange, await app.stderr.colors(), false);
      app.stderr.write(`${line}Saved ${formatSize(written)} to ${printable(displayPath(path))}\n`);
    },
  };
}

function dryRunSink(app: App, exchange: Exchange): Sink {
  return {
    head() {},
    chunk() {},
    message() {},
    async end() {
      const { request } = exchange;
      if (!request) return;
      const text = await requestBodyText(app, request, Number.POSITIVE_INFINITY);
      const body = app.stdout.isTerminal ? printable(text) : text;
      const title = app.selection.length > 1 ? `### ${printable(exchange.spec.name)}\n` : "";
      app.write(
        `${title}${requestHead(app, request, await app.stdout.colors())}\n${body}${/[^\n]$/.test(body) ? "\n" : ""}`,
      );
    },
  };
}
