import {
  type ClientHttp2Session,
  type ClientHttp2Stream,
  connect,
  constants,
  type OutgoingHttpHeaders,
} from "node:http2";
import type { TLSSocket } from "node:tls";
import { RequestError } from "../api/errors.ts";
import type { Pair } from "../api/header-list.ts";
import type { Request } from "../api/request.ts";
import { Response, type Timings } from "../api/response.ts";
import { Connection } from "./connection.ts";
import { bounded } from "./dial.ts";
import {
  cutOffError,
  DEFAULT_TIMEOUT,
  isTimeout,
  networkError,
  noAnswerError,
  timeoutError,
} from "./errors.ts";
import { IDEMPOTENT } from "./http1.ts";
import { decodeField } from "./http1-reader.ts";
import { type Route, routeTo } from "./route.ts";
import { openSocket } from "./socket.ts";
import type { SendOptions, Transport } from "./transport.ts";

/** RFC 9113 section 8.2.2 forbids these and any TE but "trailers". Host travels as `:authority`. */
const NOT_SENT = /^(host|connection|keep-alive|proxy-connection|transfer-encoding|upgrade)$/;

/** HTTP/2: by ALPN over TLS, and by prior knowledge in cleartext. */
export class Http2Transport implements Transport {
  private readonly sessions = new Map<string, ClientHttp2Session>();
  /** Sessions whose server has shown that it speaks HTTP/2. */
  private readonly greeted = new WeakSet<ClientHttp2Session>();

  async send(request: Request, options: SendOptions): Promise<Response> {
    const route = routeTo(request.url, request.connection);
    const kept = this.sessions.get(route.key);
    if (kept && !kept.closed && !kept.destroyed) {
      try {
        return await this.exchange(kept, route, request, options);
      } catch (error) {
        if (options.signal.aborted) throw error;
        const closedMeanwhile = (kept.closed || kept.destroyed) && !isTimeout(error);
        // It may be dead without knowing it, and would then fail every later request too.
        kept.close();
        if (!closedMeanwhile || !IDEMPOTENT.test(request.method)) throw error;
      }
    }
    return this.exchange(undefined, route, request, options);
  }

  private async exchange(
    kept: ClientHttp2Session | undefined,
    route: Route,
    request: Request,
    { signal, onUpload }: SendOptions,
  ): Promise<Response> {
    const started = performance.now();
    const timings: Timings = { dns: 0, connect: 0, tls: 0, firstByte: 0, total: 0 };
    const seconds = request.connection.timeout ?? DEFAULT_TIMEOUT;
    const limits = { signal, seconds, timedOut: () => timeoutError(route.label, seconds), discard: () => {} };
    const session = kept ?? (await bounded(this.open(route, request.url, timings), limits));
    const stream = session.request(headersOf(request), { endStream: request.size === 0 });
    const connection = Connection.over(stream, route.label);
    const abort = (): void => connection.close(signal.reason);
    const close = (): void => {
      timings.total = performance.now() - started;
      signal.removeEventListener("abort", abort);
      connection.close();
    };
    signal.addEventListener("abort", abort);
    try {
      const head = headOf(stream, route.label, () => this.greeted.has(session));
      head.catch(() => {});
      const uploading = upload(request, stream, connection, limits, onUpload);
      await Promise.race([uploading, head]);
      const { status, headers } = await bounded(head, limits);
      timings.firstByte = timings.total = performance.now() - started;
      const response = new Response({ request, status, headers, httpVersion: "2", timings, close });
      connection.patience = () => request.connection.timeout ?? (response.streaming ? 0 : DEFAULT_TIMEOUT);
      stream.on("trailers", (trailers) => {
        for (const [name, value] of pairsOf(trailers)) response.trailers.append(name, value);
      });
      response.stream = (async function* () {
        let received = 0;
        try {
          for (let chunk = await connection.read(); chunk; chunk = await connection.read()) {
            received += chunk.length;
            yield chunk;
          }
          const hasBody = request.method !== "HEAD" && status !== 304;
          const promised = hasBody ? Number(response.headers.get("content-length")) : 0;
          if (received < promised || stream.rstCode)
            throw cutOffError(route.label, received, promised || undefined);
        } finally {
          close();
        }
      })();
      return response;
    } catch (error) {
      close();
      throw signal.aborted ? signal.reason : networkError(error, route.label);
    }
  }

  private async open(route: Route, url: URL, timings: Timings): Promise<ClientHttp2Session> {
    const socket = await openSocket(route, timings, ["h2", "http/1.1"]);
    if (route.secure && (socket as TLSSocket).alpnProtocol !== "h2") {
      socket.destroy();
      throw refusal(route.label);
    }
    const settings = { enablePush: false, initialWindowSize: 4 * 2 ** 20 };
    const options = { createConnection: () => socket, settings, strictSingleValueFields: false };
    const session = connect(url.origin, options);
    // Each stream reports the session's failure as its own.
    session.on("error", () => {});
    session.once("connect", () => session.setLocalWindowSize(settings.initialWindowSize));
    session.once("remoteSettings", () => this.greeted.add(session));
    this.sessions.set(route.key, session);
    return session;
  }
}

function refusal(label: string): RequestError {
  return new RequestError(`${label} did not answer in HTTP/2`, {
    hint: 'remove httpVersion = "2" if it speaks only HTTP/1.1',
  });
}

function headersOf(request: Request): OutgoingHttpHeaders {
  const headers: Record<string, string | string[]> = Object.assign(Object.create(null), {
    ":method": request.method,
    ":path": request.target,
    ":authority": request.headers.get("Host") ?? request.url.host,
    ":scheme": request.url.protocol.slice(0, -1),
  });
  for (const [written, text] of request.headers) {
    const name = written.toLowerCase();
    const value = Buffer.from(text).toString("latin1");
    if (NOT_SENT.test(name) || (name === "te" && value !== "trailers")) continue;
    headers[name] = name in headers ? [headers[name] ?? [], value].flat() : value;
  }
  return headers;
}

function pairsOf(headers: object): Pair[] {
  return Object.entries(headers).flatMap(([name, values]) =>
    name.startsWith(":") ? [] : [values].flat().map((value): Pair => [name, decodeField(String(value))]),
  );
}

function headOf(
  stream: ClientHttp2Stream,
  label: string,
  isGreeted: () => boolean,
): Promise<{ status: number; headers: Pair[] }> {
  return new Promise((resolve, reject) => {
    stream.once("response", (headers, _flags, raw?: string[]) => {
      const inOrder = raw?.flatMap((name, index) => (index % 2 ? [] : pairsOf({ [name]: raw[index + 1] })));
      resolve({
        status: Number(headers[constants.HTTP2_HEADER_STATUS]),
        headers: inOrder ?? pairsOf(headers),
      });
    });
    stream.once("error", (error) =>
      reject(!isGreeted() && /protocol|frame/i.test(error.message) ? refusal(label) : error),
    );
    stream.once("close", () => reject(isGreeted() ? noAnswerError(label) : refusal(label)));
  });
}

async function upload(
  request: Request,
  stream: ClientHttp2Stream,
  connection: Connection,
  limits: Parameters<typeof bounded<void>>[1],
  onUpload: SendOptions["onUpload"],
): Promise<void> {
  if (request.size === 0) return;
  let sent = 0;
  for await (const chunk of request.stream()) {
    if (connection.isEnded) return;
    await bounded(connection.write(chunk), limits);
    sent += chunk.length;
    onUpload?.(sent);
  }
  stream.end();
}
