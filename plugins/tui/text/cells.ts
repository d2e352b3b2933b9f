import { printable } from "hail/plugin";

export const widthOf: (text: string) => number = Bun.stringWidth;

/** Anyone's text as part of one row: nothing in it moves the cursor. */
export function clean(text: string): string {
  return printable(text.toWellFormed())
    .replaceAll("\t", "    ")
    .replace(/\r?\n|[\u2028\u2029]/g, "␊");
}

export function cleanLines(text: string): string[] {
  return text.split(/\r?\n/).map(clean);
}

/** At most `width` columns from column `from`. A wide character that would stick out is left off. */
export function cut(text: string, from: number, width: number): string {
  for (let end = from + width; end > from; end--) {
    const part = Bun.sliceAnsi(text, from, end);
    if (widthOf(part) <= width) return part;
  }
  return "";
}

export function shorten(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  return width > 0 ? `${cut(text, 0, width - 1)}…` : "";
}

/** Exactly `width` columns. */
export function fit(text: string, width: number): string {
  const short = shorten(text, width);
  return short + " ".repeat(Math.max(0, width - widthOf(short)));
}

/** One text at each end of a row. The left one gives way. */
export function spread(left: string, right: string, width: number): string {
  const room = width - widthOf(right) - 1;
  return right && room > 0 ? `${fit(left, room)} ${right}` : fit(left, width);
}

/** Rows of at most `width` columns. Later rows hang under the first one's indentation, or by `hang`. */
export function wrap(text: string, width: number, byWord = true, hang?: number): string[] {
  if (text.includes("\n")) return text.split("\n").flatMap((line) => wrap(line, width, byWord, hang));
  if (widthOf(text) <= width) return [text];
  const indent = byWord ? Math.min(hang ?? text.search(/[^ ]|$/), width >> 1) : 0;
  const lead = cut(text, 0, indent);
  const rest = indent > 0 ? Bun.sliceAnsi(text, widthOf(lead)) : text;
  // Moving a long token to a row of its own would only leave a gap.
  const wordWrap = byWord && !/\S{40}/.test(Bun.stripANSI(text));
  return Bun.wrapAnsi(rest, Math.max(2, width - indent), { hard: true, trim: false, wordWrap })
    .split("\n")
    .map((row, at) =>
      at === 0
        ? lead + row
        : " ".repeat(indent) + (wordWrap ? row.replace(/^((?:\x1b\[\d+m)*) /, "$1") : row),
    );
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(value, high));
}

export function count(amount: number, noun: string): string {
  return `${grouped(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** `toLocaleString` would load locale data before the first frame. */
export function grouped(amount: number): string {
  return String(amount).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function clockTime(time: number): string {
  return new Date(time).toTimeString().slice(0, 8);
}

export function dateAndTime(time: number): string {
  const local = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace("T", " ");
}
