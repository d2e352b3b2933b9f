import {
  type Change,
  type Colors,
  type ComparisonRow,
  type Json,
  printable,
  stringifyJson,
} from "hail/plugin";

const CONTEXT_LINES = 3;
const VALUE_CHARACTERS = 200;

export type Mask = (text: string) => string;

/** A run of rows with a difference in it, and the line numbers at which it starts. */
export interface Hunk {
  leftLine: number;
  rightLine: number;
  rows: ComparisonRow[];
}

export function hunksOf(rows: ComparisonRow[]): Hunk[] {
  const hunks: Hunk[] = [];
  let [leftLine, rightLine] = [1, 1];
  let open: Hunk | undefined;
  for (const [index, row] of rows.entries()) {
    const near = rows.slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1);
    if (near.every(({ same }) => same)) open = undefined;
    else if (open) open.rows.push(row);
    else {
      open = { leftLine, rightLine, rows: [row] };
      hunks.push(open);
    }
    if (row.left !== undefined) leftLine++;
    if (row.right !== undefined) rightLine++;
  }
  return hunks;
}

/** `~ name: "a" → "b"`, with `-` for what only the left has and `+` for what only the right has. */
export function changeLine(
  { path, left, right }: Change,
  mask: Mask,
  { red, green, yellow }: Colors,
): string {
  const show = (value: Json | undefined): string => {
    const text = mask(stringifyJson(value));
    return printable(
      text.length > VALUE_CHARACTERS ? `${text.slice(0, VALUE_CHARACTERS).toWellFormed()}…` : text,
    );
  };
  const place = printable(mask(path));
  if (right === undefined) return red(`- ${place}: ${show(left)}`);
  if (left === undefined) return green(`+ ${place}: ${show(right)}`);
  return `${yellow("~")} ${place}: ${red(show(left))} → ${green(show(right))}`;
}

export function unified(
  { leftLine, rightLine, rows }: Hunk,
  mask: Mask,
  { red, green, dim }: Colors,
): string[] {
  const count = (side: "left" | "right"): number => rows.filter((row) => row[side] !== undefined).length;
  const lines = [dim(`@@ -${leftLine},${count("left")} +${rightLine},${count("right")} @@`)];
  let added: string[] = [];
  const flush = (): void => {
    for (const line of added) lines.push(line);
    added = [];
  };
  for (const { left, right, same } of rows) {
    if (same) flush();
    if (left !== undefined) lines.push(same ? ` ${printable(mask(left))}` : red(`-${printable(mask(left))}`));
    if (right !== undefined && !same) added.push(green(`+${printable(mask(right))}`));
  }
  flush();
  return lines;
}

/** Long lines wrap in their column, since the difference may be at the end. */
export function sideBySide(
  row: ComparisonRow,
  columns: number,
  mask: Mask,
  { red, green, dim }: Colors,
): string[] {
  const width = Math.max(8, Math.floor((columns - 3) / 2));
  const wrap = (text: string | undefined): string[] =>
    text === undefined
      ? []
      : Bun.wrapAnsi(printable(mask(text)).replaceAll("\t", "    "), width, {
          hard: true,
          wordWrap: false,
          trim: false,
        }).split("\n");
  const [left, right] = [wrap(row.left), wrap(row.right)];
  const mark = row.same ? dim("│") : row.left === undefined ? ">" : row.right === undefined ? "<" : "≠";
  return Array.from({ length: Math.max(left.length, right.length) }, (_, index) => {
    const [a = "", b = ""] = [left[index], right[index]];
    const padding = " ".repeat(Math.max(0, width - Bun.stringWidth(a)));
    return `${row.same ? a : red(a)}${padding} ${mark} ${row.same ? b : green(b)}`;
  });
}
