import type { App, HistoryEntry } from "hail/plugin";
import type { Message } from "../messages.ts";
import { confirmDialog } from "../overlays/dialog.ts";
import type { Result, Target } from "../result.ts";
import { sentBody } from "../sources/report.ts";
import { readBody } from "../text/body.ts";
import { clean } from "../text/cells.ts";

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
    profile: record.profile,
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

/** History is masked, so a replay is made from the file. It asks first if that would not be the same request. */
export async function replay(app: App, { id, file, spec }: Target, entry: HistoryEntry): Promise<Message> {
  const { variables = {}, headers = [], body = false } = app.history.get(entry.id)?.given ?? {};
  const kept = Object.entries(variables).flatMap(([name, value]) => (value === null ? [] : [[name, value]]));
  const given = { profile: entry.profile, variables: Object.fromEntries(kept) };
  const start: Message = { type: "start", target: { id, file, spec }, given };
  const { request } = await app.preview(spec, given);
  const then = `${entry.method} ${entry.url}`;
  const now = app.secrets.mask(`${request?.method ?? spec.method} ${request?.href ?? spec.url}`);
  const hadFlags = headers.length > 0 || body;
  if (then === now && !hadFlags) return start;
  const rows = ["The request is not what it was in that run.", "", `then  ${then}`, `now   ${now}`];
  if (hadFlags) rows.push("", "That run had -H or -b flags. hail history replay repeats those.");
  return { type: "open", overlay: confirmDialog("Send it as it is now?", rows.map(clean), start) };
}
