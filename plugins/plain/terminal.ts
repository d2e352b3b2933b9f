import {
  type App,
  type Colors,
  Content,
  type Exchange,
  formatSize,
  JsonIndenter,
  printable,
} from "hail/plugin";
import { headerLines, responseLine, statusLine } from "./heads.ts";
import { messageText, type Sink, valueText } from "./sinks.ts";

/** Up to this size a body is held, so that its time and size can be printed above it. */
const HELD_BYTES = 2 ** 20;
const HELD_MS = 500;

/** Writes a body in pieces. `last` is true for the final one. */
type Writer = (bytes: Uint8Array, last: boolean) => void;

/** A status line, then the body: indented, coloured, and unable to give the terminal orders. */
export async function terminalSink(app: App, exchange: Exchange): Promise<Sink> {
  const { stdout, flags } = app;
  const colors = await stdout.colors();
  const held: Uint8Array[] = [];
  let heldBytes = 0;
  let writer: Writer | undefined;
  let timer: Timer | undefined;
  let announced = false;
  let atLineStart = true;

  const write = (data: string | Uint8Array): void => {
    if (data.length > 0) atLineStart = data.at(-1) === "\n" || data.at(-1) === 0x0a;
    stdout.write(data);
  };
  const announce = (): void => {
    const { response } = exchange;
    if (announced || !response) return;
    announced = true;
    if (stdout.isTerminal) write(statusLine(exchange, colors, app.selection.length > 1));
    if (flags.has("full"))
      write(`${responseLine(response, colors)}${headerLines(response.headers, colors)}\n`);
  };
  const release = (whole: boolean): Writer => {
    clearTimeout(timer);
    announce();
    const { response } = exchange;
    const shown = response?.shown ?? response?.held;
    const start = new Content(
      Buffer.concat(held.splice(0)),
      shown?.contentType ?? response?.headers.get("content-type") ?? "",
    );
    writer = chooseWriter(
      start,
      whole || shown !== undefined,
      response?.streaming === true,
      colors,
      write,
      stdout.isTerminal,
    );
    writer(start.bytes, false);
    return writer;
  };

  return {
    head: (response) => void (response.streaming && announce()),
    chunk(bytes) {
      if (writer) return writer(bytes, false);
      held.push(bytes);
      heldBytes += bytes.length;
      if (exchange.response?.held) return;
      if (heldBytes > HELD_BYTES || exchange.response?.streaming) release(false);
      else timer ??= setTimeout(() => release(false), HELD_MS);
    },
    message(message) {
      announce();
      if (!message.inBody) write(printable(messageText(app, message)));
    },
    end() {
      const value = held.length > 0 && flags.has("raw") ? valueText(app, exchange) : undefined;
      announce();
      if (value !== undefined) write(printable(value));
      else (writer ?? release(true))(new Uint8Array(), true);
      if (!atLineStart && stdout.isTerminal) write("\n");
    },
  };
}

function chooseWriter(
  start: Content,
  whole: boolean,
  live: boolean,
  colors: Colors,
  write: (data: string | Uint8Array) => void,
  isTerminal: boolean,
): Writer {
  if (start.isBinary) {
    if (!isTerminal) return write;
    let size = 0;
    return (bytes, last) => {
      size += bytes.length;
      const type = printable(start.mediaType || "unknown type");
      if (last)
        write(
          `${colors.dim(`(binary body: ${type}, ${formatSize(size)}; save it with -s FILE, or pipe it)`)}\n`,
        );
    };
  }
  const opening = new Content(start.bytes.subarray(0, 256), start.contentType).text();
  const seemsJson = !live && /^\s*[[{]/.test(opening);
  const small = whole && start.bytes.length <= HELD_BYTES;
  const isJson =
    seemsJson &&
    (small ? start.isJson : /[/+]json$/.test(start.mediaType) || /^\s*(\{\s*"|\[\s*[[{"])/.test(opening));
  const indenter = isJson ? new JsonIndenter({ color: colors.enabled }) : undefined;
  const isMarkup = colors.enabled && /html|xml/.test(start.mediaType);
  const decoder = new TextDecoder(start.charset as "utf-8");
  let carried = "";
  return (bytes, last) => {
    const decoded = carried + decoder.decode(bytes, { stream: !last });
    // A CR at the end of a piece may be the first half of a CRLF.
    carried = !last && decoded.endsWith("\r") ? "\r" : "";
    const text = printable(carried ? decoded.slice(0, -1) : decoded);
    if (!indenter)
      return write(isMarkup ? text.replace(/(?<=<\/?)[\w:.-]+/g, (tag) => colors.blue(tag)) : text);
    write(indenter.push(Buffer.from(text)));
    if (last) write(`${indenter.end()}\n`);
  };
}
