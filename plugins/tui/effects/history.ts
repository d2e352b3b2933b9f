import type { App, HistoryEntry } from "hail/plugin";
import type { Result } from "../result.ts";
import { sentBody } from "../sources/report.ts";
import { readBody } from "../text/body.ts";

/** Each request's newest run, by the request's id. No body is read. */
export function latestRuns(app: App): Map<string, HistoryEntry> {
  return new Map(app.history.latest().map((entry) => [`${entry.file}#${entry.name}`, entry]));
}

/** Undefined when the run has been pruned or cleared since it was listed. */
export async function recall(
  app: App,
  { id }: HistoryEntry,
  signal: AbortSignal,
): Promise<Result | undefined> {
  const record = app.history.get(id);
  if (!record) return undefined;
  const {
    outcome,
    duration,
    size,
    checks,
    timings,
    truncated,
    method,
    url,
    request,
    status,
    statusText,
    httpVersion,
    headers,
  } = record;
  return {
    run: 0,
    startedAt: record.time,
    outcome,
    duration,
    size,
    checks,
    timings,
    truncated,
    sent: {
      method,
      url,
      headers: request.headers,
      contentType: request.body.contentType,
      body: sentBody(app, request.body.bytes),
    },
    head: status === undefined ? undefined : { status, statusText, httpVersion, headers },
    body: status === undefined ? undefined : await readBody(record.body, signal),
    error: record.error && outcome !== "cancelled" ? { message: record.error } : undefined,
  };
}
