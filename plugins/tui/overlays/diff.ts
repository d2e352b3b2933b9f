import type { Comparison, ComparisonRow } from "hail/plugin";
import { clean, count, fit, wrap } from "../text/cells.ts";
import { LONGEST_LINE } from "../text/line-index.ts";
import { type Lines, styledLines } from "../text/lines.ts";
import { TOP } from "../text/scroll.ts";
import { bold, dim, green, plain, red, type Style } from "../text/style.ts";
import type { Reader } from "./reader.ts";

const half = (width: number): number => (width - 3) >> 1;

function sideBySide(left: string, right: string, width: number): string {
  return `${fit(left, half(width))} ${dim("│")} ${fit(right, width - 3 - half(width))}`;
}

/** Both sides wrap, so that a difference at the end of a long line is in view. */
function rowLines(rows: readonly ComparisonRow[], width: number): Lines {
  const side = (text: string | undefined, sign: string, paint: Style): string[] =>
    text === undefined
      ? []
      : wrap(clean(text.slice(0, LONGEST_LINE)), half(width) - 2).map((row) => paint(`${sign} ${row}`));
  const styled = (line: number): string => {
    const { left, right, same } = rows[line] ?? {};
    const [a, b] = [
      side(left, same ? " " : "-", same ? plain : red),
      side(right, same ? " " : "+", same ? plain : green),
    ];
    const length = Math.max(a.length, b.length);
    return Array.from({ length }, (_, at) => sideBySide(a[at] ?? "", b[at] ?? "", width)).join("\n");
  };
  return styledLines(0, rows.length, styled);
}

export function diffReader(left: string, right: string, comparison: Comparison): Reader {
  const rows = comparison.kind === "binary" ? [] : comparison.rows();
  const stops = rows.flatMap((row, at) => (!row.same && rows[at - 1]?.same !== false ? at : []));
  const found =
    comparison.kind === "binary"
      ? "the bytes differ"
      : count(comparison.changes.length || stops.length, "difference");
  return {
    kind: "reader",
    title: `${bold("Diff")}${dim(" · ")}${comparison.same ? green("no differences") : found}`,
    head: (width) => sideBySide(bold(clean(left)), bold(clean(right)), width),
    lines: (width) => rowLines(rows, width),
    scroll: { ...TOP, line: (stops[0] ?? 0) - 3 },
    stops,
  };
}
