import type { Content } from "./content.ts";
import type { Diagnostic, HailError, Position } from "./errors.ts";
import type { Request } from "./request.ts";
import type { Message, Response } from "./response.ts";
import type { RequestSpec } from "./spec.ts";

/** The result of one assertion. */
export interface Check {
  expression: string;
  passed: boolean;
  /** Why it failed, with the values that were compared. */
  message?: string;
  /** It looks at the status, so a status of 400 and up is no longer a failure by itself. */
  coversStatus?: boolean;
  position?: Position;
}

/** One request and what came of it. It fills in as events arrive, and is whole at `result`. */
export interface Exchange {
  /** With profile and workspace defaults, and flags, applied. */
  spec: RequestSpec;
  /** False for a dependency. */
  requested: boolean;
  profile: string | undefined;
  /** Milliseconds since 1970. */
  startedAt: number;
  /** The last request sent, or the one that a dry run would send. */
  request?: Request;
  response?: Response;
  /** The body after models and before filters. Only its first 5 MB, unless a hook held all of it. */
  body?: Content;
  truncated: boolean;
  /** Bytes of body received, after decompression. */
  size: number;
  duration: number;
  checks: Check[];
  /** `failed` had an answer, but a bad status or assertion. `error` and `skipped` say why in `error`. */
  outcome: "running" | "passed" | "failed" | "error" | "skipped" | "cancelled";
  error?: HailError;
  /** The plugins that touched it, each as `name (hook)`. */
  plugins: string[];
}

/** What a run reports, in order. Every `start` is followed by its `result`. */
export type RunEvent =
  /** The requests that will run, dependencies first. */
  | { type: "plan"; steps: RequestSpec[] }
  | { type: "start"; exchange: Exchange }
  /** About to go on the wire: once for each redirect, auth round and retry. */
  | { type: "request"; exchange: Exchange; request: Request }
  /** A response that was not the last: a redirect, a challenge, or a try that will be repeated. */
  | { type: "hop"; exchange: Exchange; response: Response }
  /** The final response's head, after the post-response hooks. What is to be shown follows. */
  | { type: "response"; exchange: Exchange; response: Response }
  | { type: "chunk"; exchange: Exchange; bytes: Uint8Array }
  | { type: "message"; exchange: Exchange; message: Message }
  | { type: "upload"; exchange: Exchange; sent: number; total: number }
  | { type: "result"; exchange: Exchange }
  | { type: "warning"; exchange?: Exchange; warning: Diagnostic }
  /** With no `exchange`, the run as a whole could not start. */
  | { type: "error"; exchange?: Exchange; error: HailError }
  /** A `notice` is for everyone, `debug` for `-v`. */
  | { type: "log"; exchange?: Exchange; level: "notice" | "debug"; text: string };

/** The exit code that an event calls for. The highest of a run is the run's. */
export function exitCodeOf(event: RunEvent): number {
  if (event.type === "error") return event.error.exitCode;
  if (event.type !== "result" || event.exchange.outcome === "passed") return 0;
  return event.exchange.error?.exitCode ?? 1;
}
