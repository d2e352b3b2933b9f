import type { App, Flags, Plugins } from "./app.ts";
import type { Content } from "./content.ts";
import type { Context } from "./context.ts";
import type { Request } from "./request.ts";
import type { Response } from "./response.ts";
import type { Format, RequestSpec, Table } from "./spec.ts";

type Awaitable<T> = T | Promise<T>;
/** The result of a function whose return value may be left out. */
// biome-ignore lint/suspicious/noConfusingVoidType: `undefined` would reject a function with no return statement.
type Optional<T> = Awaitable<T | void>;

export const API_VERSION = 1;

export type Send = (request: Request) => Promise<Response>;

/** Wraps the send. `options` is the request's `auth` table, with variables filled in. */
export type AuthScheme = (
  request: Request,
  send: Send,
  options: Table,
  context: Context,
) => Awaitable<Response>;

/** Carries requests whose URL has this scheme. Auth wraps it as it wraps HTTP. */
export type Protocol = (request: Request, context: Context) => Awaitable<Response>;

export interface Renderer {
  name: string;
  /** It browses the workspace and starts runs by itself, so hail needs no request to be named. */
  interactive?: boolean;
  /** It shows `error` and `warning` events itself. Otherwise hail prints them on standard error. */
  reportsProblems?: boolean;
  /** May return an exit code. Otherwise the results that `app.events` gave decide it. */
  render(app: App): Optional<number>;
}

export interface Flag {
  /** Without dashes: `max-events`. */
  name: string;
  short?: string;
  /** The value's name in help, such as `FILE`. Without it the flag is a switch. */
  value?: string;
  choices?: readonly string[];
  summary: string;
}

export interface Command {
  summary: string;
  /** What follows the command's name: `FILE [NAME…]`. */
  usage?: string;
  flags?: readonly Flag[];
  /** `variables` adds `-e`, `-p` and the like; `requests` adds those and the flags that shape a request. */
  accepts?: "variables" | "requests";
  examples?: readonly string[];
  /** It runs what plugins contribute, so the workspace's are loaded first, if they are trusted. */
  usesPlugins?: boolean;
  /** The file or folder whose workspace `app` should open. The default is the current folder. */
  target?(args: string[], flags: Flags): string | undefined;
  /** May return an exit code. */
  run(args: string[], app: App): Optional<number>;
}

/** A run of a filled-in text: as its author wrote it, or a variable's value, which needs escaping. */
export interface Piece {
  text: string;
  isValue: boolean;
}

export interface Query {
  /** A JSON value, or `Content` for bytes that are to pass as they are. Null or undefined is no match. */
  run(input: Content, context?: Context): Awaitable<unknown>;
  /** For a model: each match as a source of its own. Undefined when the matches are plain values. */
  parts?(input: Content): Awaitable<Content[] | undefined>;
  /** For a failed assertion: the values that were compared. */
  explain?(input: Content): string | undefined;
  /** The top-level keys that it reads, or undefined when it may read any. */
  reads?: readonly string[];
}

/** A query language, chosen by its name as a prefix: `css:h1::text`. */
export interface QueryLanguage {
  /** `source.text` is all the pieces joined, without the prefix. Throws a `UsageError` for bad syntax. */
  compile(source: { text: string; pieces: Piece[] }, plugins: Plugins): Awaitable<Query>;
}

/** A JMESPath function. */
export interface QueryFunction {
  /**
   * One entry for each argument: `any`, `number`, `string`, `boolean`, `null`, `array`, `object`,
   * `array<number>`, `array<string>` or `expression`. Join choices with `|`. End with `?` for an optional
   * argument, or `...` for one that repeats. An integer past 2^53 reaches a `number` as the nearest double;
   * ask for `exact-number` to get it as a `bigint`. A `lazy` argument arrives as a function that gives its value.
   */
  signature: readonly string[];
  summary?: string;
  /** Arguments have been checked against the signature. An `expression` arrives as a function. Not async. */
  call(...args: never[]): unknown;
}

/** What a model's parsers and steps are given. */
export interface ModelContext {
  /** The named sources; `main` is the body. */
  sources: Map<string, Content>;
  /** The fields found so far. Empty in a `prepare` step. */
  item: Table;
  plugins: Plugins;
}

/** Converts one value of a model's field, chosen with `as`. `options` is the field's table. */
export type FieldParser = (value: unknown, options: Table, model: ModelContext) => Awaitable<unknown>;

/** A model's step, chosen with `use`. In `prepare` it returns a source; in `process` it changes `item`. */
export type ModelStep = (options: Table, model: ModelContext) => Awaitable<unknown>;

/** Reads one request from pasted text, such as a curl command, and gives its keys. It runs nothing. */
export type Importer = (text: string, warn?: (message: string) => void) => Awaitable<Table>;

/** Writes one request in another tool's language, for `hail export --to`. It runs nothing. */
export type Exporter = (spec: RequestSpec, app: App, warn?: (message: string) => void) => Awaitable<string>;

/** What plugins contribute by name. */
export interface Contributions {
  auth: AuthScheme;
  commands: Command;
  formats: Format;
  protocols: Protocol;
  queries: QueryLanguage;
  functions: QueryFunction;
  parsers: FieldParser;
  steps: ModelStep;
  importers: Importer;
  exporters: Exporter;
}

export type Plugin = { [Kind in keyof Contributions]?: Record<string, Contributions[Kind]> } & {
  name: string;
  apiVersion?: number;
  /** Changes the request before auth sees it. */
  preRequest?(request: Request, context: Context): Awaitable<unknown>;
  /** Runs when the head has arrived, before anything is shown. */
  postResponse?(response: Response, context: Context): Awaitable<unknown>;
  /** Asked for names that no file, flag or saved value has. */
  variableSource?(name: string, context: Context): Awaitable<string | undefined>;
  renderer?: Renderer;
};

/**
 * Gives a plugin its types.
 * @example
 * export default definePlugin({
 *   name: "trace",
 *   preRequest: (request) => request.headers.set("X-Trace", "on"),
 * });
 */
export function definePlugin(plugin: Plugin): Plugin {
  return plugin;
}
