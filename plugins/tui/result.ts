import type { Check, Diagnostic, Exchange, Pair, RequestSpec, RunOptions, Table, Timings } from "hail/plugin";
import type { Body } from "./text/body.ts";
import type { Transcript } from "./text/transcript.ts";

/** A request as its file has it, with the keys that the user has changed since. */
export interface Target {
  id: string;
  /** Where it is, or will be, saved. */
  file: string;
  spec: RequestSpec;
  changes?: Table;
  /** It is in no file yet, and `changes` holds all of its keys. */
  isNew?: boolean;
}

/** The method, or the protocol where the method tells nothing. */
export function verbOf(method: string, url: string): string {
  if (/^grpcs?:/i.test(url)) return "GRPC";
  return /^wss?:/i.test(url) && method === "GET" ? "WS" : method;
}

export function nameOf({ spec, changes }: Target): string {
  return String(changes?.name ?? spec.name);
}

/** What a replay takes from the run that it repeats. */
export type Given = Pick<RunOptions, "profile" | "variables">;

/** One press of "send": a request with its dependencies, or a collection. */
export interface Run {
  /** Later runs have higher keys. */
  key: number;
  /** The id of the sidebar row that started it. */
  owner: string;
  targets: readonly Target[];
  given: Given;
  isRunning: boolean;
  steps: readonly Pick<RequestSpec, "id" | "name" | "method">[];
  /** What plugins have said, such as the address to log in at. */
  notes: readonly string[];
  /** Why it could not start. */
  error?: Diagnostic;
}

/** A message that a file offers for a WebSocket. */
export interface Offer {
  label: string;
  data: string | Uint8Array;
}

/** What is known of one request's answer. What was sent is masked. */
export interface Result {
  /** The key of its run, or 0 when it came from history. */
  run: number;
  outcome: Exchange["outcome"];
  startedAt: number;
  /** The profile that it was sent with, which need not be the active one. */
  profile?: string;
  duration: number;
  size: number;
  checks: readonly Check[];
  sent?: { method: string; url: string; headers: Pair[]; body: string; contentType: string };
  upload?: { sent: number; total: number };
  /** Redirects, challenges and retries on the way. */
  hops?: readonly string[];
  head?: { status: number; statusText: string; httpVersion: string; headers: Pair[] };
  timings?: Timings;
  body?: Body;
  truncated?: boolean;
  transcript?: Transcript;
  /** Set for a WebSocket that the user can write to. */
  offers?: readonly Offer[];
  error?: Diagnostic;
}

/** Enough of a result for a row of the sidebar. */
export interface Verdict {
  outcome: Exchange["outcome"];
  status: number | undefined;
}

export function isLive(result: Result | undefined): boolean {
  return result?.outcome === "running" && result.transcript !== undefined && result.head !== undefined;
}
