import { HeaderList, type Pair } from "./header-list.ts";

/** Bytes in memory, or a file that is read while it is sent. */
export type BodyPart = Uint8Array | { path: string; size: number };

/** TLS settings, with absolute paths. */
export interface TlsSettings {
  certFile?: string;
  keyFile?: string;
  caFile?: string;
  passphrase?: string;
  insecureSkipVerify?: boolean;
}

/** How to reach the server. */
export interface ConnectionSettings {
  tls?: TlsSettings;
  /** A proxy URL. Empty means none; undefined leaves it to the environment. */
  proxy?: string;
  unixSocket?: string;
  /** Addresses by `host` or `host:port`. */
  resolve?: Record<string, string>;
  httpVersion?: "1.0" | "1.1" | "2";
  /** Seconds without a byte; 0 is no limit. Undefined means 30, or no limit for a stream. */
  timeout?: number;
}

export interface RequestInit {
  method?: string;
  url: URL | string;
  headers?: Iterable<Pair>;
  body?: Uint8Array | string | readonly BodyPart[];
  connection?: ConnectionSettings;
  /** The path and query exactly as written, where `URL` would normalise them. */
  target?: string;
}

/** A request with its variables filled in. Hooks change it in place. */
export class Request {
  method: string;
  url: URL;
  headers: HeaderList;
  connection: ConnectionSettings;
  private parts: readonly BodyPart[] | undefined;
  private readonly written: { path: string; search: string; target: string } | undefined;

  constructor(init: RequestInit) {
    this.method = init.method ?? "GET";
    this.url = new URL(String(init.url));
    this.headers = new HeaderList(init.headers);
    this.connection = init.connection ?? {};
    this.parts = toParts(init.body);
    if (init.target) this.written = { path: this.url.pathname, search: this.url.search, target: init.target };
  }

  /** The path and query that go on the wire: as written, until a hook changes that part of `url`. */
  get target(): string {
    const { pathname, search } = this.url;
    if (this.written?.path !== pathname) return (pathname || "/") + search;
    const { target } = this.written;
    return this.written.search === search ? target : target.replace(/\?.*/, "") + search;
  }

  /** The whole URL as it is sent. */
  get href(): string {
    return `${this.url.protocol}//${this.url.host}${this.target}`;
  }

  get body(): readonly BodyPart[] | undefined {
    return this.parts;
  }

  /** Replaces the body, and keeps a Content-Length header true. */
  set body(body: RequestInit["body"]) {
    this.parts = toParts(body);
    if (this.headers.has("Content-Length")) this.headers.set("Content-Length", String(this.size));
  }

  /** The body's length in bytes. */
  get size(): number {
    return (this.parts ?? []).reduce((sum, part) => sum + ("path" in part ? part.size : part.length), 0);
  }

  /** The body in chunks, in constant memory. It can be read any number of times. */
  async *stream(): AsyncGenerator<Uint8Array> {
    for (const part of this.parts ?? []) {
      if ("path" in part) yield* Bun.file(part.path).slice(0, part.size).stream();
      else yield part;
    }
  }

  /** The whole body in memory; empty when there is none. */
  async bytes(): Promise<Uint8Array> {
    return Buffer.concat(await Array.fromAsync(this.stream()));
  }

  clone(): Request {
    const { method, url, headers, body, target } = this;
    return new Request({ method, url, headers, body, target, connection: { ...this.connection } });
  }
}

function toParts(body: RequestInit["body"]): readonly BodyPart[] | undefined {
  if (typeof body === "string") return [Buffer.from(body)];
  return body instanceof Uint8Array ? [body] : body;
}
