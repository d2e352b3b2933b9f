import { alignPairs } from "./compare-align.ts";
import { compareJson } from "./compare-json.ts";
import type { Content } from "./content.ts";
import type { Json } from "./exact-json.ts";
import { formatSize } from "./printable.ts";

/** One place where two JSON values differ. A side is undefined where it has nothing. */
export interface Change {
  /** Such as `users[0].name`; `@` is the whole value. */
  path: string;
  /** Print these with `stringifyJson`, which keeps the digits that a number was written with. */
  left: Json | undefined;
  right: Json | undefined;
}

/** One line of a side-by-side view. A side is undefined where only the other has a line. */
export interface ComparisonRow {
  left: string | undefined;
  right: string | undefined;
  same: boolean;
}

export interface Comparison {
  kind: "json" | "text" | "binary";
  same: boolean;
  /** For JSON, the differences by path. */
  changes: Change[];
  /** Both bodies, lined up. The text is not yet safe for a terminal. */
  rows(): ComparisonRow[];
}

/**
 * Compares JSON by structure and other text by line. `ignore` lists JSON paths to leave out:
 * `meta.time`, `items[*].id`, or `..updatedAt` for a key at any depth.
 */
export function compareContent(
  left: Content,
  right: Content,
  options: { ignore?: readonly string[] } = {},
): Comparison {
  const sameBytes = (): boolean => Buffer.compare(left.bytes, right.bytes) === 0;
  if (left.isBinary || right.isBinary) {
    const same = sameBytes();
    return {
      kind: "binary",
      same,
      changes: [],
      rows: () => [{ left: digest(left), right: digest(right), same }],
    };
  }
  const structural =
    left.claimsJson && right.claimsJson && compareJson(left.text(), right.text(), options.ignore ?? []);
  if (structural) return structural;
  const same = left.charset === right.charset ? sameBytes() : left.text() === right.text();
  return { kind: "text", same, changes: [], rows: () => textRows(left.text(), right.text()) };
}

function digest({ bytes }: Content): string {
  return `${formatSize(bytes.length)}, SHA-256 ${Bun.SHA256.hash(bytes, "hex").slice(0, 16)}`;
}

function textRows(left: string, right: string): ComparisonRow[] {
  const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  const [a, b] = [linesOf(left), linesOf(right)];
  const bare = (line: string | undefined): string | undefined => line?.replace(/\r?\n$/, "");
  const withEnd = (line = ""): string =>
    `${bare(line)} (${line.endsWith("\r\n") ? "CRLF" : line.endsWith("\n") ? "LF" : "no line end"})`;
  return alignPairs(a, b).map(([i, j]) => {
    const same = a[i] === b[j];
    const show = !same && bare(a[i]) === bare(b[j]) ? withEnd : bare;
    return { left: show(a[i]), right: show(b[j]), same };
  });
}
