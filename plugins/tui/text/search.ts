import { pace } from "../runtime/pace.ts";
import type { Lines } from "./lines.ts";

export const MAX_MATCHES = 100_000;
const BLOCK_LINES = 64;

/** `at` is an offset into the line's unstyled text. */
export interface Match {
  line: number;
  at: number;
}

/** Plain text. Case matters only when the query has a capital. */
function patternOf(query: string, quote: (text: string) => string = RegExp.escape): RegExp {
  return new RegExp(quote(query), query === query.toLowerCase() ? "gi" : "g");
}

/** Formatting changes only blanks and control characters, so a block with no match for this has none. */
function loosely(query: string): string {
  const words = query.split(/[\s:,{}[\]\u2400-\u2421]+|\\u[\da-f]*/);
  return RegExp.escape(words.reduce((best, word) => (word.length > best.length ? word : best)));
}

export async function findMatches(lines: Lines, query: string, signal: AbortSignal): Promise<Match[]> {
  const [exact, loose] = [patternOf(query), patternOf(query, loosely)];
  const matches: Match[] = [];
  const rest = pace(signal);
  for (let start = lines.first; start < lines.end && matches.length < MAX_MATCHES; start += BLOCK_LINES) {
    await rest();
    const stop = Math.min(lines.end, start + BLOCK_LINES);
    if (lines.raw?.(start, stop).search(loose) === -1) continue;
    for (let line = start; line < stop; line++) {
      for (const { index } of lines.text(line).matchAll(exact)) matches.push({ line, at: index });
    }
  }
  return matches.slice(0, MAX_MATCHES);
}

/** Starts the match that the cursor is on. */
export const CURRENT_MATCH = "\x1b[4m\x1b[7m";

/** Marks each match in a styled line, keeping its colours. The current one is yellow as well. */
export function markMatches(styled: string, query: string, current: number | undefined): string {
  const starts = new Map(
    Array.from(Bun.stripANSI(styled).matchAll(patternOf(query)), (found) => [found.index, found[0].length]),
  );
  if (starts.size === 0) return styled;
  let [at, start, end, color] = [0, -1, -1, "\x1b[39m"];
  return styled.replace(/\x1b\[\d+m|./gs, (piece) => {
    const isStyle = piece.length > 1;
    if (isStyle && /3\dm/.test(piece)) color = piece;
    if (isStyle) return at < end && start === current && piece === color ? "" : piece;
    const length = starts.get(at);
    if (length) [start, end] = [at, at + length];
    const opening = !length ? "" : start === current ? `${CURRENT_MATCH}\x1b[33m` : "\x1b[7m";
    return opening + piece + (++at === end ? `\x1b[27m\x1b[24m${color}` : "");
  });
}
