import { RequestError } from "../api/errors.ts";
import type { HeaderList, Pair } from "../api/header-list.ts";
import type { Connection } from "./connection.ts";
import { cutOffError, noAnswerError, notHttpError } from "./errors.ts";

const MAX_HEAD_KB = 1024;
const STATUS_LINE = /^HTTP\/(1\.[01]) +(\d{3})(?:[ \t]+(.*))?$/s;

export interface Head {
  httpVersion: string;
  status: number;
  statusText: string;
  headers: Pair[];
}

/** Header bytes are UTF-8 when they can be, and Latin-1 otherwise. CR and NUL become spaces (RFC 9110 section 5.5). */
export function decodeField(latin1: string): string {
  if (!/[\0\r\x80-\xff]/.test(latin1)) return latin1;
  const text = Buffer.from(latin1, "latin1").toString();
  return (text.includes("\ufffd") ? latin1 : text).replace(/[\0\r]/g, " ");
}

/** Reads up to and including the first match of `end`. Undefined when the connection ends first. */
async function readUntil(
  connection: Connection,
  end: RegExp,
  check?: (start: string) => void,
): Promise<string | undefined> {
  let text = "";
  for (let chunk = await connection.read(); chunk; chunk = await connection.read()) {
    const step = Math.min(chunk.length, end === LINE_END ? 64 : 2048);
    const from = Math.max(0, text.length - 3);
    text += chunk.toString("latin1", 0, step);
    check?.(text);
    const match = end.exec(text.slice(from));
    const surplus = match ? text.length - (from + match.index + match[0].length) : 0;
    connection.unread(chunk.subarray(step - surplus));
    if (match) return text.slice(0, text.length - surplus);
    if (text.length > MAX_HEAD_KB * 1024) {
      throw new RequestError(`the headers from ${connection.label} are over the limit of ${MAX_HEAD_KB} KB`, {
        hint: "check that this is the right server",
      });
    }
  }
  return undefined;
}

const LINE_END = /\n/;
const HEAD_END = /\n\r?\n/;

/** The head of the final response. Interim ones, such as 100 Continue, are passed over. */
export async function readHead(connection: Connection): Promise<Head> {
  const { label } = connection;
  const check = (text: string): void => {
    const start = text.slice(0, 40).trimStart();
    if (!"HTTP/".startsWith(start.slice(0, 5)))
      throw notHttpError(label, `it starts with ${JSON.stringify(start)}`);
  };
  for (let interim = 0; interim < 1000; interim++) {
    const text = await readUntil(connection, HEAD_END, check);
    if (text === undefined) throw noAnswerError(label);
    // The end is not trimmed: undecoded, the last byte of "à" is a no-break space.
    const [first = "", ...lines] = text.trimStart().split(/\r?\n/).slice(0, -2);
    const [, httpVersion, code, reason = ""] = STATUS_LINE.exec(first) ?? [];
    if (!httpVersion) throw notHttpError(label, `its status line is ${JSON.stringify(first.slice(0, 60))}`);
    const status = Number(code);
    if (status < 200 && status !== 101) continue;
    return { httpVersion, status, statusText: decodeField(reason), headers: parseFields(lines, label) };
  }
  throw notHttpError(label, "it sends interim responses without end");
}

function parseFields(lines: string[], label: string): Pair[] {
  const fields: [string, string][] = [];
  for (const line of lines) {
    const colon = line.indexOf(":");
    const last = fields.at(-1);
    // RFC 9112 section 5.2: an old-style folded line continues the one before.
    if (last && /^[ \t]/.test(line)) last[1] += ` ${decodeField(line).trim()}`;
    else if (colon > 0) fields.push([line.slice(0, colon).trim(), decodeField(line.slice(colon + 1)).trim()]);
    else throw notHttpError(label, `a header line is ${JSON.stringify(line.slice(0, 60))}`);
  }
  return fields;
}

/** How the body ends, by RFC 9112 section 6.3: after so many bytes, a last chunk, or the connection. */
export function framingOf(
  method: string,
  status: number,
  headers: HeaderList,
  label: string,
): number | "chunked" | "close" {
  if (method === "HEAD" || status === 101 || status === 204 || status === 304) return 0;
  if (method === "CONNECT" && status < 300) return 0;
  const coding = headers.get("transfer-encoding");
  if (coding) return /(^|,)\s*chunked\s*$/i.test(coding) ? "chunked" : "close";
  const declared = headers.get("content-length");
  if (declared === null) return "close";
  const [length = "", ...others] = new Set(declared.split(/\s*,\s*/));
  if (others.length > 0 || !/^\d{1,15}$/.test(length))
    throw notHttpError(label, `its Content-Length is "${declared}"`);
  return Number(length);
}

export async function* readBody(
  connection: Connection,
  framing: ReturnType<typeof framingOf>,
  trailers: HeaderList,
): AsyncGenerator<Uint8Array> {
  const { label } = connection;
  let received = 0;
  const cutOff = (): never => {
    throw cutOffError(label, received, typeof framing === "number" ? framing : undefined);
  };
  const readLine = async (): Promise<string> =>
    ((await readUntil(connection, LINE_END)) ?? cutOff()).replace(/\r?\n$/, "");
  const chunkSize = async (): Promise<number> => {
    const line = (await readLine()).trim();
    const digits = /^[0-9a-f]{1,13}(?=\s*(;|$))/i.exec(line)?.[0];
    if (!digits) throw notHttpError(label, `a chunk's size is ${JSON.stringify(line.slice(0, 40))}`);
    return Number.parseInt(digits, 16);
  };

  let left =
    framing === "chunked" ? await chunkSize() : framing === "close" ? Number.POSITIVE_INFINITY : framing;
  while (left > 0) {
    let chunk = await connection.read();
    if (!chunk) return framing === "close" ? undefined : cutOff();
    if (chunk.length > left) {
      connection.unread(chunk.subarray(left));
      chunk = chunk.subarray(0, left);
    }
    left -= chunk.length;
    received += chunk.length;
    yield chunk;
    if (left > 0 || framing !== "chunked") continue;
    if ((await readLine()).trim()) throw notHttpError(label, "a chunk is longer than it said");
    left = await chunkSize();
  }
  if (framing !== "chunked") return;
  const lines: string[] = [];
  for (let line = await readLine(); line; line = await readLine()) {
    if (lines.push(line) > 1000) throw notHttpError(label, "it sends trailers without end");
  }
  for (const [name, value] of parseFields(lines, label)) trailers.append(name, value);
}
