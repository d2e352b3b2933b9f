import type { Duplex } from "node:stream";
import type { Flags, Plugins, Settings } from "./app.ts";
import type { Diagnostic } from "./errors.ts";
import type { Check, Exchange } from "./events.ts";
import type { Piece, Query } from "./plugin.ts";
import type { Request, RequestInit } from "./request.ts";
import type { Response, Timings } from "./response.ts";
import type { FileRef, RequestSpec } from "./spec.ts";

export type Question =
  | { kind: "text"; message: string; initial?: string; secret?: boolean }
  | { kind: "select"; message: string; choices: string[]; initial?: string }
  /** The answer is "yes" or "no". `details` is what the user is agreeing to. */
  | { kind: "confirm"; message: string; details?: string[] };

/** Asks the user. Rejects with a `CancelledError` when they back out. */
export type Prompt = (question: Question) => Promise<string>;

/** JSON values kept between runs, for this plugin, workspace and profile. */
export interface Cache {
  get(key: string): unknown;
  set(key: string, value: unknown): void;
  delete(key: string): void;
}

/** What a hook can ask of hail while one request runs. */
export interface Context {
  /** Fires when the user cancels. */
  readonly signal: AbortSignal;
  readonly spec: RequestSpec;
  readonly profile: string | undefined;
  /** The workspace's root folder. */
  readonly root: string;
  readonly flags: Flags;
  readonly settings: Settings;
  readonly plugins: Plugins;
  /** The request is only being looked at: run nothing and ask nothing. */
  readonly preview: boolean;
  /** The request will be printed and not sent: fetch no tokens. */
  readonly dryRun: boolean;
  /** True when `prompt` can reach a person. */
  readonly interactive: boolean;
  /** What the user types into a live connection, when the renderer offers that. */
  readonly input: AsyncIterable<string | Uint8Array> | undefined;
  /** For a variable source that is asked for `$(command)`: the trusted command's text and values. */
  readonly command?: Piece[];
  readonly variables: {
    get(name: string): Promise<string | undefined>;
    /** For the rest of the run, and saved for later ones. The value is data: it is never expanded. */
    set(name: string, value: string): void;
  };
  readonly cache: Cache;
  /** Fills in `{{variables}}`. With `json`, values that land inside a JSON string are escaped. */
  fill(text: string, as?: "text" | "json"): Promise<string>;
  /** Fills in and compiles a query: `prefix:…`, `$(command)` or JMESPath. */
  query(expression: string): Promise<Query>;
  /** The absolute path of a file that a request names. One outside the workspace needs trust. */
  file(ref: FileRef): Promise<string>;
  /** A string asks for a line of text. Throws a `UsageError` when there is no terminal. */
  prompt(question: Question | string): Promise<string>;
  /** Sends a side request with this request's TLS and proxy settings, and no hooks, auth or redirects. */
  send(request: RequestInit): Promise<Response>;
  /** From `postResponse` on: sends this request again, changed, through its auth, cookies and redirects. */
  resend(change?: (request: Request) => void): Promise<Response>;
  /** Opens a socket with this request's TLS, proxy and `resolve` settings, for a protocol of your own. */
  connect(url: URL, options: { secure: boolean; alpn?: string[] }): Promise<Duplex & { timings: Timings }>;
  /** The exchange of another request, by name, which is run first if need be. Undefined in a preview. */
  exchangeOf(name: string): Promise<Exchange | undefined>;
  /** Masks a value in history, reports and `-v`. */
  secret(value: string): void;
  /** Records an assertion's result. */
  check(check: Check): void;
  /** Runs after the whole body or stream has passed without an error, and may still `check`. */
  onEnd(callback: (exchange: Exchange) => void | Promise<void>): void;
  /** Shown with `-v`. */
  log(text: string): void;
  /** Always shown, on stderr or in the TUI. */
  notice(text: string): void;
  warn(warning: Diagnostic | string): void;
}
