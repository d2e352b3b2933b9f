import { formatDuration, type Pair } from "hail/plugin";
import type { Result } from "../result.ts";
import { clamp, clean, cleanLines } from "../text/cells.ts";
import { HIGHLIGHT, languageOf } from "../text/highlight.ts";
import {
  blue,
  bold,
  cyan,
  dim,
  green,
  magenta,
  methodStyle,
  red,
  type Style,
  statusStyle,
  yellow,
} from "../text/style.ts";
import type { Tab } from "./viewer.ts";

function headerRows(headers: readonly Pair[]): string[] {
  return headers.map(([name, value]) => `${blue(clean(name))}${dim(":")} ${clean(value)}`);
}

export function statusText({ status, statusText }: NonNullable<Result["head"]>): string {
  return statusStyle(status)(bold(clean(`${status} ${statusText}`.trim())));
}

function headersTab({ head }: Result): string[] {
  return head
    ? [`${dim(clean(`HTTP/${head.httpVersion}`))} ${statusText(head)}`, ...headerRows(head.headers)]
    : [];
}

function timingsTab({ timings, duration }: Result, width: number): string[] {
  if (!timings) return [];
  const { dns, connect, tls, firstByte } = timings;
  const total = Math.max(timings.total || duration, firstByte, dns + connect + tls);
  const phases: [string, number, Style][] = [
    ["DNS", dns, cyan],
    ["Connect", connect, yellow],
    ["TLS", tls, magenta],
    ["Waiting", Math.max(0, firstByte - dns - connect - tls), green],
    ["Download", total - firstByte, blue],
  ];
  const room = Math.max(5, width - 20);
  const column = (time: number): number => Math.round((time / (total || 1)) * room);
  const row = (label: string, time: number): string =>
    label.padEnd(9) + (time > 0 ? formatDuration(time) : "–").padStart(9);
  let elapsed = 0;
  const rows = phases.map(([label, time, paint]) => {
    const start = Math.min(column(elapsed), room - 1);
    elapsed += time;
    const length = time > 0 ? clamp(column(elapsed) - start, 1, room - start) : 0;
    const track = dim("·".repeat(start)) + paint("█".repeat(length)) + dim("·".repeat(room - start - length));
    return `${time > 0 ? row(label, time) : dim(row(label, time))}  ${track}`;
  });
  const notes = [
    connect === 0 ? "The connection was already open." : "",
    duration - total >= 1 ? `Hooks, auth and redirects took ${formatDuration(duration - total)} more.` : "",
  ];
  return [...rows, bold(row("Total", total)), "", ...notes.filter(Boolean).map(dim)];
}

function requestTab({ sent, hops = [] }: Result): string[] {
  if (!sent) return [];
  const paint = HIGHLIGHT[languageOf(sent.contentType, sent.body)];
  return [
    ...hops.map((hop) => dim(clean(hop))),
    `${methodStyle(sent.method)(bold(clean(sent.method)))} ${clean(sent.url)}`,
    ...headerRows(sent.headers),
    ...(sent.body ? ["", ...cleanLines(sent.body).map(paint)] : []),
  ];
}

export function checkRows(checks: Result["checks"], indent = ""): string[] {
  return checks.flatMap(({ passed, expression, message }) => [
    indent + (passed ? `${green("✓")} ${clean(expression)}` : red(bold(`✗ ${clean(expression)}`))),
    ...(message && !passed ? cleanLines(message).map((row) => `${indent}  ${red(row)}`) : []),
  ]);
}

function assertionsTab({ checks, outcome }: Result): string[] {
  if (checks.length > 0 || outcome === "running") return checkRows(checks);
  return [dim('No assertions were run. Add some to the file: assert = ["status == 200"]')];
}

/** The tabs that are short enough to be laid out whole. */
export const TAB_ROWS: Record<Exclude<Tab, "Body">, (result: Result, width: number) => string[]> = {
  Headers: headersTab,
  Timings: timingsTab,
  Request: requestTab,
  Assertions: assertionsTab,
};
