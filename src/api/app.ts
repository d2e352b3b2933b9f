import type { Colors } from "./colors.ts";
import type { Content } from "./content.ts";
import type { Prompt } from "./context.ts";
import type { Diagnostic, HailError } from "./errors.ts";
import type { Check, Exchange, RunEvent } from "./events.ts";
import type { Pair } from "./header-list.ts";
import type { Contributions, Query } from "./plugin.ts";
import type { Request, RequestInit } from "./request.ts";
import type { Response, Timings } from "./response.ts";
import type { Collection, ModelTable, RequestSpec, Table, VariableSpec } from "./spec.ts";

/** The command line's flags, by long name. Values stay as they were typed. */
export interface Flags {
  has(name: string): boolean;
  /** The last value given. */
  get(name: string): string | undefined;
  all(name: string): string[];
  /** Throws a `UsageError` unless the value is a number of 0 or more. */
  number(name: string): number | undefined;
}

/** Each from its flag, else its `HAIL_*` variable, else `hail.toml`, else the user's `config.toml`. */
export interface Settings {
  mode?: "tui" | "plain";
  renderer?: string;
  output?: "text" | "json" | "yaml";
  profile?: string;
  timeout?: number;
  proxy?: string;
  history?: boolean;
  /** Seconds that a hook of a user's plugin may take. */
  pluginTimeout?: number;
  /** Seconds that a `$(command)` may take. */
  commandTimeout?: number;
  disable?: string[];
  /** TUI actions and the keys bound to each. */
  keys?: Record<string, string[]>;
}

export interface PluginInfo {
  name: string;
  origin: "built-in" | "user" | "flag" | "workspace";
  path?: string;
  /** Such as `preRequest` or `auth:bearer`. Empty for a plugin that has not been loaded. */
  provides: string[];
  state: "enabled" | "disabled" | "replaced" | "not loaded" | "broken";
  error?: HailError;
}

/** What all plugins contribute. A built-in loads the first time that it is asked for. */
export interface Plugins {
  get<Kind extends keyof Contributions>(kind: Kind, name: string): Promise<Contributions[Kind] | undefined>;
  names(kind: keyof Contributions): Promise<string[]>;
  list(): PluginInfo[];
  /** Compiles `prefix:…` or JMESPath, with no variables and no commands. */
  query(expression: string): Promise<Query>;
}

/** Hides secrets, in plain and encoded forms. With `--reveal`, `app.secrets` hides nothing. */
export interface Secrets {
  add(value: string): void;
  mask(text: string): string;
  /** Also hides the values of credential headers and cookies, however short. */
  maskHeaders(headers: Iterable<Pair>): Pair[];
}

export interface RunOptions {
  signal?: AbortSignal;
  /** Instead of the active profile. */
  profile?: string;
  /** Values with the rank of `-e`. */
  variables?: Record<string, string>;
  /** Definitions that replace those of the same name in files, for this run. */
  definitions?: Record<string, VariableSpec>;
  /** Neither reads nor writes saved values, cookies, caches or history. */
  hermetic?: boolean;
  /** Lets each request fail on its own, where by default a variable missing from any stops them all. */
  independent?: boolean;
  /** Answers questions in place of the terminal. */
  prompt?: Prompt;
  /** Messages for a live connection. */
  input?: AsyncIterable<string | Uint8Array>;
}

/** A variable as one request sees it. */
export interface VariableReport {
  name: string;
  /** Not masked. Undefined when it is missing. A command is shown, not run. */
  value: string | undefined;
  secret: boolean;
  /** The source that won, and those that it hides. */
  source: string | undefined;
  hides: string[];
  definition?: VariableSpec;
}

/** A request as it would be sent, worked out without running, asking or sending anything. Not masked. */
export interface Preview {
  /** With profile and workspace defaults, and flags, applied. */
  spec: RequestSpec;
  /** Before users' hooks, auth and hail's own headers. Undefined when `error` says why it cannot be built. */
  request?: Request;
  error?: HailError;
  /** The `auth` table, filled in. */
  auth?: Table & { type: string };
  /** Names that nothing defines. They stay as `{{name}}`. */
  missing: string[];
  /** Fills in any other text the same way. */
  fill(text: string, as?: "text" | "json"): Promise<string>;
}

export interface PreviewOptions extends Pick<RunOptions, "profile" | "variables" | "definitions"> {
  /** May return text that stands in for a variable's value. */
  replace?(variable: { name: string; value: string | undefined; secret: boolean }): string | undefined;
}

export interface HistoryEntry {
  id: number;
  /** Milliseconds since 1970. */
  time: number;
  file: string | undefined;
  name: string;
  profile: string | undefined;
  method: string;
  url: string;
  status: number | undefined;
  duration: number;
  size: number;
  outcome: Exchange["outcome"];
}

/** A past exchange, with its secrets masked. */
export interface HistoryRecord extends HistoryEntry {
  request: { headers: Pair[]; body: Content };
  statusText: string;
  httpVersion: string;
  headers: Pair[];
  body: Content;
  truncated: boolean;
  timings: Timings | undefined;
  checks: Check[];
  error: string | undefined;
  /** What flags added: `-e` values (null where one was not kept), the names of `-H` headers, and `-b`. */
  given?: { variables: Record<string, string | null>; headers: string[]; body: boolean };
}

export interface History {
  /** This workspace's runs, newest first. It reads no bodies. */
  list(filter?: { file?: string; name?: string; limit?: number }): HistoryEntry[];
  /** The newest run of each request in this workspace. */
  latest(): HistoryEntry[];
  get(id: number): HistoryRecord | undefined;
  /** Returns how many runs were removed. */
  clear(filter?: { file?: string; name?: string }): number;
}

/** Standard output or standard error. */
export interface Output {
  readonly isTerminal: boolean;
  /** True once its reader has gone, as after `| head`. */
  readonly isClosed: boolean;
  /** Follows `NO_COLOR` and `FORCE_COLOR`. */
  readonly color: boolean;
  colors(): Promise<Colors>;
  /** Blocks until all is written. A closed pipe fires `app.signal`. */
  write(data: string | Uint8Array): void;
}

/** What a renderer or command can ask of hail. */
export interface App {
  readonly version: string;
  readonly flags: Flags;
  readonly settings: Settings;
  readonly plugins: Plugins;
  readonly secrets: Secrets;
  readonly history: History;
  /** Fires on Ctrl+C, SIGTERM, or when standard output is closed. */
  readonly signal: AbortSignal;
  readonly stdout: Output;
  readonly stderr: Output;
  /** The user's own folders. */
  readonly folders: { config: string; state: string };
  /** The workspace's root folder, and the file or folder that was opened in it. */
  readonly root: string;
  readonly target: string;
  /** The requests named on the command line. */
  readonly selection: RequestSpec[];
  /** Reading these events runs the selection. */
  readonly events: AsyncIterable<RunEvent>;
  readonly profile: string | undefined;
  readonly profiles: string[];
  /** The models in `hail.toml`. */
  readonly models: ModelTable | undefined;
  /** Asks on the terminal. Undefined when there is none. */
  readonly prompt: Prompt | undefined;

  /** Writes to standard output. */
  write(data: string | Uint8Array): void;
  /** Prints data as JSON or YAML when `-o` asks for that. False means that the caller should print text. */
  print(data: unknown): Promise<boolean>;
  /** Prints an error or warning on standard error, masked. */
  report(problem: Diagnostic, severity?: "error" | "warning"): Promise<void>;
  /** Sends warnings that belong to no run to `listener` and not to standard error. */
  onWarning(listener: (warning: Diagnostic) => void): void;
  /** Reads the collections at `path`, by default the target. A broken file comes with its `error`. */
  list(path?: string): Promise<Collection[]>;
  /** The named requests of a file, or all of them. Throws when the file is broken or a name is unknown. */
  select(file: string, names?: string[]): Promise<RequestSpec[]>;
  /** Validates request keys: a new request, or changes (undefined removes a key) to `base`. */
  createRequest(keys: Table, base?: RequestSpec): RequestSpec;
  /** The requests with their dependencies, in the order in which they would run. */
  plan(specs: RequestSpec[]): Promise<RequestSpec[]>;
  /** Runs requests in order, with shared variables and cookies. Leaving the loop cancels the run. */
  run(specs: RequestSpec[], options?: RunOptions): AsyncIterable<RunEvent>;
  /** Sends one request with only `-H`, `-k`, `--proxy` and `--timeout`: no variables, hooks, auth or redirects. */
  send(request: RequestInit): Promise<Response>;
  preview(spec: RequestSpec, options?: PreviewOptions): Promise<Preview>;
  /** The variables that files define or these requests use. */
  variables(specs: RequestSpec[], options?: PreviewOptions): Promise<VariableReport[]>;
  /** Saves a value for later runs with the active profile. Undefined forgets it. */
  save(name: string, value: string | undefined): void;
  /** Forgets this workspace's saved values, cookies and cached tokens. */
  forget(): void;
  /** Switches profile, and remembers the choice. */
  useProfile(name: string | undefined): void;
  /** Reads `hail.toml`, profiles and env files again. */
  reload(): Promise<void>;
  /** The command line of the user's editor. One that the workspace names needs trust. */
  editor(prompt?: Prompt): Promise<string | undefined>;
  /** The same flags, in the workspace of another file or folder. */
  open(path: string): Promise<App>;
  /** Shows this app with the renderer that flags and settings choose, and returns the exit code. */
  render(selection?: RequestSpec[], options?: Pick<RunOptions, "profile" | "variables">): Promise<number>;
}
