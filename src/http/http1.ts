import { HailError, messageOf, RequestError } from "../api/errors.ts";
import type { Request } from "../api/request.ts";
import { Response, type Timings } from "../api/response.ts";
import { Connection } from "./connection.ts";
import { bounded } from "./dial.ts";
import { DEFAULT_TIMEOUT, isTimeout, timeoutError } from "./errors.ts";
import { framingOf, readBody, readHead } from "./http1-reader.ts";
import { proxyAuthorization, type Route, routeTo } from "./route.ts";
import type { SendOptions, Transport } from "./transport.ts";

/** The methods that may be sent again when a kept connection turns out to be closed. */
export const IDEMPOTENT = /^(GET|HEAD|OPTIONS|TRACE|PUT|DELETE)$/;
/** A request that cannot be repeated avoids a connection that the server may be about to close. */
const FRESH_MS = 500;
const SMALL_BODY = 64 * 1024;

/** HTTP/1.1, written byte for byte as the request says. */
export class Http1Transport implements Transport {
  private readonly idle = new Map<string, Connection>();

  async send(request: Request, options: SendOptions): Promise<Response> {
    const route = routeTo(request.url, request.connection);
    const started = performance.now();
    const timings: Timings = { dns: 0, connect: 0, tls: 0, firstByte: 0, total: 0 };
    const repeatable = IDEMPOTENT.test(request.method);
    const kept = this.idle.get(route.key);
    this.idle.delete(route.key);
    if (kept?.isClean && (repeatable || started - kept.idleSince < FRESH_MS)) {
      const before = kept.bytesRead;
      try {
        return await this.exchange(kept, route, request, options, timings, started);
      } catch (error) {
        const closedMeanwhile = kept.bytesRead === before && !isTimeout(error);
        if (!repeatable || !closedMeanwhile || options.signal.aborted) throw error;
      }
    }
    kept?.close();
    const seconds = request.connection.timeout ?? DEFAULT_TIMEOUT;
    const connection = await bounded(open(route, timings), {
      signal: options.signal,
      seconds,
      timedOut: () => timeoutError(route.label, seconds),
      discard: (late) => late.close(),
    });
    return this.exchange(connection, route, request, options, timings, started);
  }

  private async exchange(
    connection: Connection,
    route: Route,
    request: Request,
    { signal, onUpload }: SendOptions,
    timings: Timings,
    started: number,
  ): Promise<Response> {
    let response: Response | undefined;
    let uploaded = false as boolean;
    let finished = false;
    const abort = (): void => connection.close(signal.reason);
    const finish = (reusable: boolean): void => {
      if (finished) return;
      finished = true;
      timings.total = performance.now() - started;
      signal.removeEventListener("abort", abort);
      if (!reusable) return connection.close();
      this.idle.get(route.key)?.close();
      this.idle.set(route.key, connection);
      connection.idleSince = performance.now();
    };
    signal.throwIfAborted();
    signal.addEventListener("abort", abort);
    connection.patience = () => request.connection.timeout ?? (response?.streaming ? 0 : DEFAULT_TIMEOUT);
    // The answer is read while the body is written: a server may refuse an upload before its end.
    write(connection, route, request, onUpload).then(
      () => {
        uploaded = true;
      },
      (error) =>
        connection.close(
          error instanceof HailError ? error : new RequestError(`cannot read the body: ${messageOf(error)}`),
        ),
    );

    try {
      const head = await readHead(connection);
      timings.firstByte = timings.total = performance.now() - started;
      response = new Response(Object.assign(head, { request, timings, close: () => finish(false) }));
      const { headers, trailers, status } = response;
      const framing = framingOf(request.method, status, headers, route.label);
      const options = `${headers.get("connection")} ${request.headers.get("connection")}`;
      const persistent =
        head.httpVersion === "1.1" && framing !== "close" && status !== 101 && !/\bclose\b/i.test(options);
      // A short body has mostly come with its head, and then needs none of the machinery of a stream.
      const isPlain = typeof framing === "number" && !headers.has("content-encoding");
      const whole = isPlain && uploaded ? connection.takeExactly(framing) : undefined;
      if (whole) {
        response.stream = whole.length > 0 ? [whole] : [];
        finish(persistent && request.method !== "CONNECT");
        return response;
      }
      response.stream = (async function* () {
        try {
          yield* readBody(connection, framing, trailers);
          finish(persistent && uploaded && request.method !== "CONNECT");
        } finally {
          finish(false);
        }
      })();
      const codings =
        typeof framing !== "number" && headers.get("transfer-encoding")?.replace(/,?\s*chunked$/i, "");
      if (codings) response.stream = (await import("./decompress.ts")).decompress(response.stream, codings);
      return response;
    } catch (error) {
      finish(false);
      throw error;
    }
  }
}

async function open(route: Route, timings: Timings): Promise<Connection> {
  if (!route.secure && !route.proxy) return Connection.direct(route, timings);
  const { openSocket, openProxy } = await import("./socket.ts");
  const socket = await (isForwarded(route)
    ? openProxy(route, timings)
    : openSocket(route, timings, ["http/1.1"]));
  return Connection.over(socket, route.label);
}

/** Plain HTTP is handed to an HTTP proxy whole. All else goes through a tunnel. */
function isForwarded(route: Route): boolean {
  return !route.secure && Boolean(route.proxy?.protocol.startsWith("http"));
}

async function write(
  connection: Connection,
  route: Route,
  request: Request,
  onUpload: SendOptions["onUpload"],
): Promise<void> {
  const forwarded = isForwarded(route);
  let head = `${request.method} ${forwarded ? request.href : request.target} HTTP/${request.connection.httpVersion ?? "1.1"}\r\n`;
  for (const [name, value] of request.headers) head += `${name}: ${value}\r\n`;
  const credentials = forwarded && route.proxy && proxyAuthorization(route.proxy);
  if (credentials && !request.headers.has("Proxy-Authorization"))
    head += `Proxy-Authorization: ${credentials}\r\n`;
  const headBytes = Buffer.from(`${head}\r\n`);
  const chunked = /chunked/i.test(request.headers.get("Transfer-Encoding") ?? "");
  const { size } = request;
  if (!chunked && size === 0) return connection.write(headBytes);
  const [only, ...others] = request.body ?? [];
  if (!chunked && size <= SMALL_BODY && only instanceof Uint8Array && others.length === 0) {
    return connection.write(Buffer.concat([headBytes, only]));
  }
  await connection.write(headBytes);
  let sent = 0;
  for await (const chunk of request.stream()) {
    if (connection.isEnded) return;
    if (chunk.length === 0) continue;
    await connection.write(
      chunked
        ? Buffer.concat([Buffer.from(`${chunk.length.toString(16)}\r\n`), chunk, Buffer.from("\r\n")])
        : chunk,
    );
    sent += chunk.length;
    onUpload?.(sent);
  }
  if (sent < size) throw new RequestError("a file of the body shrank while it was being sent");
  if (chunked) await connection.write(Buffer.from("0\r\n\r\n"));
}
