import { type ClientHttp2Session, connect, type OutgoingHttpHeaders } from "node:http2";
import { type Context, type Request, type Timings, UsageError } from "hail/plugin";
import { Call } from "./call.ts";
import { ACCEPTED_ENCODINGS } from "./frames.ts";

export const DEFAULT_DEADLINE = 30;
/** HTTP/2 forbids most of these, and the rest would describe the JSON and not what is sent. */
const NOT_METADATA =
  /^(host|connection|keep-alive|proxy-connection|transfer-encoding|upgrade|te|content-(type|length)|grpc-timeout)$/;
const SECONDS_IN: Record<string, number> = { H: 3600, M: 60, S: 1, m: 1e-3, u: 1e-6, n: 1e-9 };

/** One HTTP/2 connection, opened on first use. Every call on it carries the request's headers as metadata. */
export class Channel {
  readonly timings: Timings = { dns: 0, connect: 0, tls: 0, firstByte: 0, total: 0 };
  /** The deadline that the user gave, in seconds; 0 is none. */
  readonly deadline: number | undefined;
  private readonly started = performance.now();
  private readonly calls = new Set<Call>();
  private session: ClientHttp2Session | undefined;

  constructor(
    private readonly request: Request,
    private readonly context: Context,
  ) {
    const header = request.headers.get("grpc-timeout");
    const [, amount, unit = ""] = /^(\d{1,8})([HMSmun])$/.exec(header ?? "") ?? [];
    if (header !== null && !amount)
      throw new UsageError(`"${header}" is not a grpc-timeout`, {
        hint: "write 5S or 500m, or use the timeout key",
      });
    this.deadline = amount ? Number(amount) * (SECONDS_IN[unit] ?? 1) : request.connection.timeout;
    context.signal.addEventListener("abort", this.close);
  }

  get host(): string {
    return this.request.url.host;
  }

  get elapsed(): number {
    return performance.now() - this.started;
  }

  async call(path: string, seconds: number): Promise<Call> {
    if (!this.session || this.session.closed || this.session.destroyed) this.session = await this.open();
    this.context.signal.throwIfAborted();
    const stream = this.session.request(this.headers(path, seconds));
    const call = new Call(stream, this.request.url, seconds, this.context.signal);
    this.calls.add(call);
    return call;
  }

  readonly close = (): void => {
    this.timings.total = this.elapsed;
    this.context.signal.removeEventListener("abort", this.close);
    for (const call of this.calls) call.cancel();
    this.session?.destroy();
  };

  private async open(): Promise<ClientHttp2Session> {
    const { url } = this.request;
    const socket = await this.context.connect(url, { secure: url.protocol === "grpcs:", alpn: ["h2"] });
    Object.assign(this.timings, socket.timings);
    const settings = { enablePush: false, initialWindowSize: 2 ** 20 };
    const session = connect(`http://${url.host}`, { createConnection: () => socket, settings });
    session.once(
      "connect",
      () => session.destroyed || session.setLocalWindowSize(settings.initialWindowSize),
    );
    // Each call reports the connection's failure as its own.
    return session.on("error", () => {});
  }

  private headers(path: string, seconds: number): OutgoingHttpHeaders {
    const { headers, url } = this.request;
    const sent: OutgoingHttpHeaders = {
      ":method": "POST",
      ":scheme": url.protocol === "grpcs:" ? "https" : "http",
      ":authority": headers.get("Host") ?? url.host,
      ":path": path,
      "content-type": "application/grpc",
      te: "trailers",
      "user-agent": "hail",
      "grpc-accept-encoding": ACCEPTED_ENCODINGS,
    };
    // The value has at most eight digits.
    if (seconds > 0)
      sent["grpc-timeout"] =
        seconds < 99_999 ? `${Math.ceil(seconds * 1000)}m` : `${Math.min(Math.ceil(seconds), 99_999_999)}S`;
    for (const [written] of headers) {
      const name = written.toLowerCase();
      if (NOT_METADATA.test(name)) continue;
      const values = headers.getAll(name);
      if (values.some((value) => /[^\t\x20-\x7e]/.test(value))) {
        throw new UsageError(`the metadata "${written}" is not ASCII, which gRPC requires`, {
          position: this.context.spec.locate("headers", written),
          hint: "send it in base64, under a name that ends in -bin",
        });
      }
      sent[name] = values.length === 1 || name === "authorization" ? values.join(", ") : values;
    }
    return sent;
  }
}
