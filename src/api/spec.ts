import type { Diagnostic, HailError, Position } from "./errors.ts";
import type { Pair } from "./header-list.ts";
import type { SourceFile } from "./source-file.ts";

export type KeyPath = readonly (string | number)[];
export type Table = Record<string, unknown>;

/** A path as a file wrote it. It may hold variables, and is relative to `folder`. */
export interface FileRef {
  path: string;
  folder: string;
  /** The user typed it as a flag, so it needs no trust. */
  typed?: boolean;
}

export interface VariableSpec {
  /** The definition, or the active option's. */
  value: string;
  interactive?: boolean;
  secret?: boolean;
  description?: string;
  options?: string[];
  /** Indexes into `options`. */
  aliases?: Record<string, number>;
  locate?(): Position | undefined;
}

export interface MultipartField {
  name: string;
  value?: string;
  file?: FileRef;
  type?: string;
  filename?: string;
}

/** Text, or a file: sent untouched, or with its variables filled in when `template` is set. */
export type BodyPartSpec = string | { file: FileRef; template?: boolean; encoding?: string };

export type BodySpec =
  | { kind: "text"; text: string }
  /** `text` is JSON with placeholders. A table keeps its key order and digits. */
  | { kind: "json"; text: string }
  | { kind: "form"; fields: Pair[] }
  | { kind: "multipart"; fields: MultipartField[] }
  | { kind: "file"; file: FileRef }
  | { kind: "graphql"; query: string; variables?: string; operationName?: string; connectionParams?: string }
  | { kind: "parts"; parts: BodyPartSpec[] };

/** One step of a WebSocket script. */
export interface MessageSpec {
  name?: string;
  /** A table in the file arrives here as JSON text, with `type` set to `json`. */
  send?: string;
  type?: "text" | "json" | "binary";
  /** A query that a received message must satisfy. Empty takes any one message. */
  expect?: string;
  timeout?: number;
}

/** The keys of a request, validated, with variables not yet filled in. `[defaults]` has the same keys. */
export interface RequestKeys {
  name?: string;
  description?: string;
  tags?: string[];
  method?: string;
  url?: string;
  params?: Pair[];
  headers?: Pair[];
  body?: BodySpec;
  auth?: Table & { type: string };
  variables?: Record<string, VariableSpec>;
  timeout?: number;
  followRedirects?: boolean;
  httpVersion?: "1.0" | "1.1" | "2";
  proxy?: string;
  unixSocket?: FileRef;
  resolve?: Record<string, string>;
  tls?: {
    certFile?: FileRef;
    keyFile?: FileRef;
    caFile?: FileRef;
    passphrase?: string;
    insecureSkipVerify?: boolean;
  };
  cookies?: boolean;
  history?: boolean;
  confirm?: boolean;
  dependsOn?: string[];
  retry?: { times?: number; delay?: number };
  extract?: Record<string, string>;
  assert?: string[];
  schema?: FileRef;
  expectedStatusCodes?: string[];
  expectedBodyExact?: string;
  expectedBodyContains?: string[];
  expectedBodyPattern?: string;
  expectedBodyFields?: Record<string, string>;
  filter?: string;
  query?: string;
  model?: string;
  streaming?: boolean;
  reconnect?: boolean;
  maxEvents?: number;
  maxSeconds?: number;
  messages?: MessageSpec[];
  subprotocols?: string[];
  proto?: FileRef[];
  importPaths?: FileRef[];
}

/** Something read from a file that can say where each of its keys stands. */
export interface Located {
  /** The position of the value at `path`, or of the nearest thing around it. */
  locate(...path: KeyPath): Position | undefined;
}

/** Extraction models as written. The plugin that runs them validates them. */
export interface ModelTable extends Located {
  models: Table;
  folder: string;
}

/** A request as its file describes it, with the file's `[defaults]` applied. */
export interface RequestSpec extends RequestKeys, Located {
  /** The same after a reload, while the file and name are. */
  id: string;
  name: string;
  method: string;
  url: string;
  /** Absolute. Undefined for a request typed on the command line. */
  file: string | undefined;
  /** Its place among the file's requests. */
  index: number;
  /** The request's own keys as the format gave them, `x-…` keys included. */
  written: Table;
  fileVariables: Record<string, VariableSpec>;
  /** The file's models, then the workspace's. */
  models: ModelTable[];
}

/** With `request`, an index, it is shown on a run only when that request is among those named. */
export type FileWarning = Diagnostic & { request?: number };

export interface Collection {
  /** The file's name without its extension. */
  name: string;
  file: string;
  /** The name of the format that read it. */
  format: string;
  requests: RequestSpec[];
  warnings: FileWarning[];
  /** Why the file could not be read. It then has no requests. */
  error?: HailError;
  source?: SourceFile;
}

/** Offsets into a file's text. */
export interface Span {
  start: number;
  end: number;
  /** Where the value's key stands. */
  key?: { start: number; end: number };
}

/** What a format makes of a file. */
export interface Document {
  /** `{ variables, defaults, models, requests }`, a list of requests, or one request. */
  data: unknown;
  /** Where the value at `path` stands, if known. Called seldom, so it may be lazy. */
  locate(path: KeyPath): Span | undefined;
  warnings?: FileWarning[];
}

/** A file dialect that maps onto the one request schema. */
export interface Format {
  /** With the dot: `[".yaml", ".yml"]`. */
  extensions: string[];
  /** Throws a `UsageError` with a position when the file is malformed. */
  parse(source: SourceFile): Document;
  /** For an extension that other tools share: could this text be a collection? Others are passed over. */
  sniff?(text: string): boolean;
  /** The file's text with these keys of request `index` changed (undefined removes), and all else kept. */
  edit?(source: SourceFile, index: number, changes: Table): string;
  /** The file's text with a request added at the end. */
  append?(source: SourceFile, request: Table): string;
  /** The text of a new file for `{ variables, defaults, requests }`. */
  stringify?(data: Table): string;
}
