import type { IncomingMessage } from "node:http";
import {
  type Context,
  HeaderList,
  messageOf,
  type Pair,
  type Request,
  RequestError,
  Response,
  UsageError,
} from "hail/plugin";
import type { ClientOptions } from "ws";
import { WebSocketClient } from "./client.ts";
import { Conversation } from "./conversation.ts";
import { Link, MAX_MESSAGE_MB } from "./link.ts";
import { readScript } from "./script.ts";

const HANDSHAKE_SECONDS = 30;
const CLOSE_MS = 2000;
/** The library writes the first three; the body is sent as a message, so the others would describe nothing. */
const NOT_SENT = /^(sec-websocket-protocol|connection|upgrade|content-(type|length)|transfer-encoding)$/i;

/** Connects and shakes hands. A refusal is an ordinary response, so that auth can answer a 401. */
export async function open(request: Request, context: Context): Promise<Response> {
  const script = await readScript(request, context);
  const subprotocols = await offeredSubprotocols(request, context);
  const { url } = request;
  const started = performance.now();
  const socket = await context.connect(url, { secure: url.protocol === "wss:", alpn: ["http/1.1"] });
  const options: ClientOptions & { closeTimeout: number } = {
    createConnection: (() => socket.resume()) as unknown as ClientOptions["createConnection"],
    headers: handshakeHeaders(request),
    maxPayload: MAX_MESSAGE_MB * 2 ** 20,
    closeTimeout: CLOSE_MS,
    finishRequest: (outgoing) => void Object.assign(outgoing, { path: request.target }).end(),
  };
  // Always ws:, since the socket has its TLS already.
  const client = new WebSocketClient(`ws://${url.host}/`, subprotocols, options);
  const link = new Link(client, url.host);
  const { timings } = socket;
  const { promise: answered, resolve, reject } = Promise.withResolvers<IncomingMessage>();
  let accepted = false;
  const close = (): void => {
    timings.total = performance.now() - started;
    context.signal.removeEventListener("abort", abort);
    if (accepted) link.close();
    else socket.destroy();
  };
  const abort = (): void => {
    reject(context.signal.reason);
    close();
  };
  context.signal.addEventListener("abort", abort);
  const fail = (why: string, hint?: string): void =>
    reject(new RequestError(`the WebSocket handshake with ${url.host} failed: ${why}`, { hint }));
  client.once("upgrade", (head) =>
    client.once("open", () => {
      accepted = true;
      resolve(head);
    }),
  );
  client.once("unexpected-response", (_, head) => resolve(head));
  client.once("error", (error) => fail(messageOf(error), hintFor(error, subprotocols)));
  const seconds = request.connection.timeout || HANDSHAKE_SECONDS;
  const timedOut = (): void => {
    fail(`timed out after ${seconds} s`, "raise the limit with --timeout or the timeout key");
    socket.destroy();
  };
  const timer = setTimeout(timedOut, Math.min(seconds * 1000, 2 ** 31 - 1));

  const head = await answered.catch((error) => {
    clearTimeout(timer);
    close();
    throw error;
  });
  timings.firstByte = timings.total = performance.now() - started;
  const { statusCode: status = 0, statusMessage: statusText, rawHeaders: raw } = head;
  const headers = raw.flatMap((name, index): Pair[] => (index % 2 ? [] : [[name, raw[index + 1] ?? ""]]));
  const response = new Response({ request, status, statusText, headers, timings, close });
  if (accepted) {
    clearTimeout(timer);
    response.streaming = true;
    response.stream = new Conversation(link, response, context).run(script);
    return response;
  }
  head.once("close", () => clearTimeout(timer));
  response.stream = refusalBody(head, url.host, context.signal);
  if (status < 400) {
    const location = response.headers.get("Location");
    context.check({
      expression: "the server accepts the WebSocket handshake",
      passed: false,
      message: `it answered ${status} ${statusText}, not 101${location ? `, and points to ${location}` : ""}`,
    });
  }
  return response;
}

async function* refusalBody(
  head: IncomingMessage,
  host: string,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  try {
    yield* head;
  } catch (cause) {
    signal.throwIfAborted();
    throw new RequestError(`the body was cut off: ${host} did not finish its refusal`, { cause });
  }
}

/** Those of the `subprotocols` key and of any Sec-WebSocket-Protocol header. */
async function offeredSubprotocols(request: Request, context: Context): Promise<string[]> {
  const lists = request.headers.getAll("Sec-WebSocket-Protocol");
  for (const written of context.spec.subprotocols ?? []) lists.push(await context.fill(written));
  const names = new Set(lists.flatMap((list) => list.split(",").map((name) => name.trim())).filter(Boolean));
  for (const name of names) {
    if (/^[!#$%&'*+.^_`|~\w-]+$/.test(name)) continue;
    throw new UsageError(`"${name}" cannot be the name of a subprotocol`, {
      position: context.spec.locate("subprotocols"),
      hint: "use letters, digits, dots and dashes, with no spaces",
    });
  }
  return [...names];
}

function handshakeHeaders({ headers, url }: Request): Record<string, string> {
  const all = new HeaderList([...headers].filter(([name]) => !NOT_SENT.test(name)));
  if (!all.has("Host")) all.append("Host", url.host);
  if (!all.has("User-Agent")) all.append("User-Agent", "hail");
  // Node writes header text as Latin-1, so these are its UTF-8 bytes.
  const value = (name: string): string =>
    Buffer.from(all.getAll(name).join(/^cookie$/i.test(name) ? "; " : ", ")).toString("latin1");
  return Object.fromEntries(Array.from(all, ([name]) => [name, value(name)]));
}

function hintFor(error: Error, offered: string[]): string {
  if (!/subprotocol/.test(error.message)) return "check the port, and whether it speaks ws or wss";
  return `hail offered ${offered.join(", ") || "none"}; change subprotocols to one that the server speaks`;
}
