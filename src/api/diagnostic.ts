import { isAbsolute, relative } from "node:path";
import { type Colors, NO_COLORS } from "./colors.ts";
import type { Diagnostic, Position } from "./errors.ts";
import { printable } from "./printable.ts";

const EXCERPT_WIDTH = 120;

/** A path as the user would type it: relative when it is under the current folder. */
export function displayPath(path: string): string {
  if (!isAbsolute(path)) return path;
  const near = relative(process.cwd(), path);
  return near.startsWith("..") ? path : near || ".";
}

/** Lays out an error or warning with its place, its line and its hint. Ends with a newline. */
export function formatDiagnostic(
  problem: Diagnostic,
  severity: "error" | "warning" = "error",
  colors: Colors = NO_COLORS,
): string {
  const paint = severity === "error" ? colors.red : colors.yellow;
  const title = `${colors.bold(paint(`${severity}:`))} ${printable(problem.message)}`;
  const hint = printable(problem.hint ?? "");
  if (!problem.position && !`${problem.message}${hint}`.includes("\n")) {
    return `${title}${hint && `; ${hint}`}\n`;
  }
  const lines = problem.position ? excerpt(problem.position, paint) : [];
  if (hint) lines.push(...hint.split("\n"));
  return `${[title, ...lines].join("\n  ")}\n`;
}

function excerpt({ file, line, column, length = 1, text }: Position, paint: Colors["red"]): string[] {
  const place = `${printable(displayPath(file))}:${line}:${column}`;
  if (text === undefined) return [place];
  const from = column > EXCERPT_WIDTH - 20 ? column - 40 : 0;
  const show = (start: number, end: number): string =>
    printable(text.slice(start, end)).replaceAll("\t", " ");
  const indent = " ".repeat(Bun.stringWidth(show(from, column - 1)));
  const width = Bun.stringWidth(show(column - 1, Math.min(column - 1 + length, from + EXCERPT_WIDTH)));
  return [
    place,
    `${line} | ${show(from, from + EXCERPT_WIDTH)}`,
    `${" ".repeat(String(line).length)} | ${indent}${paint("^".repeat(Math.max(1, width)))}`,
  ];
}

/** `did you mean "bearer"?` when one of `known` is close to `word`. */
export function didYouMean(word: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(word.length / 3)) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) >= limit) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < limit && distance < Math.max(word.length, 2)) [best, limit] = [candidate, distance];
  }
  return best === undefined ? undefined : `did you mean "${best}"?`;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swap = (row[j] ?? 0) + (a[i] === b[j] ? 0 : 1);
      next.push(Math.min(swap, (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
