import type { Key, Paste } from "../runtime/input.ts";
import { clean, cleanLines, cut, widthOf, wrap } from "./cells.ts";
import { inverse } from "./style.ts";

/** Text being typed. */
export interface Field {
  text: string;
  cursor: number;
  multiline?: boolean;
  secret?: boolean;
}

export function field(text = "", options: Pick<Field, "multiline" | "secret"> = {}): Field {
  return { text, cursor: text.length, ...options };
}

let segmenter: Intl.Segmenter | undefined;

/** The bounds of the character, as a reader sees one, that has offset `at` in it. */
function characterAt(text: string, at: number): [start: number, end: number] {
  segmenter ??= new Intl.Segmenter();
  const found = segmenter.segment(text).containing(at);
  return found ? [found.index, found.index + found.segment.length] : [Math.max(0, at), Math.max(0, at)];
}

type Motion = (field: Field) => number;

const left: Motion = ({ text, cursor }) => characterAt(text, cursor - 1)[0];
const right: Motion = ({ text, cursor }) => characterAt(text, cursor)[1];
const home: Motion = ({ text, cursor }) => text.slice(0, cursor).lastIndexOf("\n") + 1;
const end: Motion = ({ text, cursor }) => `${text}\n`.indexOf("\n", cursor);
const wordLeft: Motion = ({ text, cursor }) =>
  [...text.slice(0, cursor).matchAll(/[\p{L}\p{N}]+/gu)].at(-1)?.index ?? 0;
const wordRight: Motion = ({ text, cursor }) =>
  cursor + (/^[^\p{L}\p{N}]*[\p{L}\p{N}]*/u.exec(text.slice(cursor))?.[0].length ?? 0);

/** The same column in the line that has offset `at`. */
function sameColumn(from: Field, at: number): number {
  if (at < 0 || at > from.text.length) return from.cursor;
  const there = { ...from, cursor: at };
  return characterAt(from.text, Math.min(home(there) + from.cursor - home(from), end(there)))[0];
}

const MOVES = new Map<string, Motion>([
  ["left", left],
  ["right", right],
  ["home", home],
  ["ctrl+a", home],
  ["end", end],
  ["ctrl+e", end],
  ["ctrl+left", wordLeft],
  ["alt+left", wordLeft],
  ["ctrl+right", wordRight],
  ["alt+right", wordRight],
]);
const LINE_MOVES = new Map<string, Motion>([
  ["up", (from) => sameColumn(from, home(from) - 1)],
  ["down", (from) => sameColumn(from, end(from) + 1)],
]);
const DELETIONS = new Map<string, Motion>([
  ["backspace", left],
  ["delete", right],
  ["ctrl+w", wordLeft],
  ["alt+backspace", wordLeft],
  ["ctrl+u", home],
  ["ctrl+k", end],
]);

function splice(from: Field, to: number, text: string): Field {
  const [start, stop] = [Math.min(from.cursor, to), Math.max(from.cursor, to)];
  return {
    ...from,
    text: from.text.slice(0, start) + text + from.text.slice(stop),
    cursor: start + text.length,
  };
}

/** Undefined for a key that means nothing to a field. */
export function editField(from: Field, input: Key | Paste): Field | undefined {
  if (input.type === "paste") {
    return splice(from, from.cursor, from.multiline ? input.text : input.text.replace(/^\n+|\n+$/g, ""));
  }
  if (input.text) return splice(from, from.cursor, input.text);
  if (input.name === "enter" && from.multiline) {
    return splice(from, from.cursor, `\n${/^[ \t]*/.exec(from.text.slice(home(from), from.cursor))?.[0]}`);
  }
  const move = MOVES.get(input.name) ?? (from.multiline ? LINE_MOVES.get(input.name) : undefined);
  if (move) return { ...from, cursor: move(from) };
  const deletion = DELETIONS.get(input.name);
  return deletion && splice(from, deletion(from), "");
}

function parts(from: Field): [before: string, under: string, after: string] {
  const next = from.text[from.cursor] === "\n" ? from.cursor : right(from);
  const show = (text: string): string => (from.secret ? "•".repeat([...text].length) : text);
  const under = inverse(clean(show(from.text.slice(from.cursor, next))) || " ");
  return [show(from.text.slice(0, from.cursor)), under, show(from.text.slice(next))];
}

/** One row, scrolled so that the cursor is in it. */
export function viewField(from: Field, width: number): string {
  const [before, under, after] = parts(from);
  const lead = clean(before) + under;
  return cut(lead + clean(after), Math.max(0, widthOf(lead) - width), width);
}

/** All of the text, wrapped, and the row that the cursor is in. */
export function viewFieldRows(from: Field, width: number): { rows: string[]; cursorRow: number } {
  const [before, under, after] = parts(from);
  const text = cleanLines(before).join("\n") + under + cleanLines(after).join("\n");
  const rows = text.split("\n").flatMap((line) => wrap(line, width, false));
  return { rows, cursorRow: rows.findLastIndex((row) => row.includes("\x1b[7m")) };
}
