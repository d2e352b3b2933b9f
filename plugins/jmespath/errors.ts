import { type HailError, RequestError, UsageError } from "hail/plugin";
import type { Source } from "./source.ts";

export const MAX_NESTING = 1000;
const EXCERPT_RADIUS = 50;

export const KINDS = [
  "syntax",
  "invalid-type",
  "invalid-arity",
  "invalid-value",
  "unknown-function",
] as const;
export type Kind = (typeof KINDS)[number];

/** A stretch of an expression. */
export interface Span {
  source: Source;
  start: number;
  end: number;
}

export function textOf({ source, start, end }: Span): string {
  return source.show(start, end);
}

/** A mistake in the expression itself, found before any data is read. */
export function compileError(kind: Kind, message: string, span: Span, hint?: string): HailError {
  return new UsageError(...describe(kind, message, span, hint));
}

/** An expression met data that it cannot work on. */
export function runError(kind: Kind, message: string, span: Span, hint?: string): HailError {
  return new RequestError(...describe(kind, message, span, hint));
}

export function nestingError(span: Span): HailError {
  return compileError("syntax", "the query is nested deeper than the limit of 1,000 levels", span);
}

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && /call stack/i.test(error.message);
}

/** The excerpt goes in the hint, which leaves the error's position free for the file that holds the query. */
function describe(kind: Kind, message: string, span: Span, hint?: string): [string, { hint: string }] {
  const lines = span.source.show(0, span.start).split("\n");
  const before = [...(lines.at(-1) ?? "")];
  const firstLine = (text: string): string => (/^.*/.exec(text)?.[0] ?? "").slice(0, 2 * EXCERPT_RADIUS);
  const lead = `${before.length > EXCERPT_RADIUS ? "…" : ""}${before.slice(-EXCERPT_RADIUS).join("")}`;
  const excerpt = [
    `${lead}${firstLine(span.source.show(span.start))}`.replaceAll("\t", " "),
    " ".repeat(Bun.stringWidth(lead.replaceAll("\t", " "))) +
      "^".repeat(Math.max(1, Bun.stringWidth(firstLine(textOf(span))))),
  ];
  const place = `${lines.length > 1 ? `line ${lines.length}, ` : ""}column ${before.length + 1}`;
  return [`${kind}: ${message}, at ${place}`, { hint: [...excerpt, ...(hint ? [hint] : [])].join("\n") }];
}
