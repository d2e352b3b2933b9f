import type { Diagnostic, Pair } from "hail/plugin";
import type { Target } from "../result.ts";
import { clamp, clean, cleanLines, wrap } from "../text/cells.ts";
import { type Field, viewFieldRows } from "../text/field.ts";
import { HIGHLIGHT, type Language } from "../text/highlight.ts";
import { problemRows } from "../text/problem.ts";
import { keepInView } from "../text/scroll.ts";
import { blue, bold, dim, methodStyle, red, underline } from "../text/style.ts";

export const PARTS = ["url", "params", "headers", "auth", "body"] as const;
export type Part = (typeof PARTS)[number];

/** A request with its variables filled in and its secrets masked. */
export interface Shown {
  id: string;
  method: string;
  url: string;
  params: Pair[];
  headers: Pair[];
  auth: Pair[];
  body: { text: string; language: Language };
  /** Its other keys, such as `dependsOn` and `assert`, by label. */
  extras: Pair[];
  missing: string[];
  error?: Diagnostic;
}

export interface Editor {
  /** The index of the section under the cursor. */
  cursor: number;
  top: number;
  shown?: Shown;
  /** Set while that section is being edited. */
  input?: Field;
  /** Why the text being edited cannot be kept. */
  problem?: string;
}

export const NEW_EDITOR: Editor = { cursor: 0, top: 0 };
export const LABEL_WIDTH = 9;

export interface Section {
  label: string;
  rows: string[];
  /** Its first row's place among all rows. */
  start: number;
  cursorRow?: number;
}

function markMissing(styled: string, missing: readonly string[]): string {
  return styled.replace(/\{\{(?:\s*raw\s)?([^{}]+)\}\}/g, (whole, name: string, at: number) => {
    if (!missing.includes(Bun.stripANSI(name).trim())) return whole;
    const around =
      styled
        .slice(0, at)
        .match(/\x1b\[3\dm/g)
        ?.at(-1) ?? "";
    return red(underline(Bun.stripANSI(whole))) + around;
  });
}

/** Stands in for the moment that a preview takes. */
export function blankShown({ id, spec }: Target): Shown {
  const nothing = { params: [], headers: [], auth: [], extras: [], missing: [] };
  return { id, method: spec.method, url: "", body: { text: "", language: "text" }, ...nothing };
}

const wrapped = new WeakMap<Shown, { width: number; sections: [string, string[]][] }>();

function describe(shown: Shown, width: number): [label: string, rows: string[]][] {
  const known = wrapped.get(shown);
  if (known?.width === width) return known.sections;
  const pairs = (list: Pair[], joint: string): string[] =>
    list.map(([name, value]) => `${blue(clean(name))}${dim(joint)}${clean(value)}`);
  const parts: [string, string[]][] = [
    [methodStyle(shown.method)(bold(clean(shown.method))), [bold(clean(shown.url))]],
    ["Params", pairs(shown.params, " = ")],
    ["Headers", pairs(shown.headers, ": ")],
    ["Auth", pairs(shown.auth, ": ").map((row, at) => (at === 0 ? clean(shown.auth[0]?.[1] ?? "") : row))],
    [
      "Body",
      shown.body.text ? cleanLines(shown.body.text.trimEnd()).map(HIGHLIGHT[shown.body.language]) : [],
    ],
    ...shown.extras.map(([label, text]): [string, string[]] => [label, cleanLines(text)]),
  ];
  if (shown.error) parts.push([red("Problem"), problemRows(shown.error)]);
  const sections = parts.map(([label, rows]): [string, string[]] => [
    label,
    rows.flatMap((row) => wrap(markMissing(row, shown.missing), width)),
  ]);
  wrapped.set(shown, { width, sections });
  return sections;
}

/** The first sections are the `PARTS`, in order. `tight` hides empty ones, and `airy` sets them apart. */
export function sectionsOf(
  editor: Editor,
  target: Target,
  paneWidth: number,
  spacing: "tight" | "plain" | "airy",
): Section[] {
  const width = Math.max(4, paneWidth - LABEL_WIDTH);
  const shown = editor.shown?.id === target.id ? editor.shown : blankShown(target);
  let start = 0;
  return describe(shown, width).map(([label, filled], at) => {
    const rows = filled.length > 0 || spacing === "tight" ? filled : [dim("–")];
    const typed = editor.input && at === editor.cursor && viewFieldRows(editor.input, width);
    const section = { label, rows, start, ...typed };
    if (spacing === "airy") section.rows = [...section.rows, ""];
    start += section.rows.length;
    return section;
  });
}

export function rowCount(sections: readonly Section[]): number {
  return sections.reduce((sum, section) => sum + section.rows.length, 0);
}

export function sectionAt(sections: readonly Section[], row: number): number {
  return Math.max(
    0,
    sections.findLastIndex((section) => section.start <= row),
  );
}

/** One row's move scrolls through a long section before it leaves it. */
export function moveInEditor(
  editor: Editor,
  sections: readonly Section[],
  by: number,
  height: number,
): Editor {
  const total = rowCount(sections);
  const { start = 0, rows = [] } = sections[editor.cursor] ?? {};
  const top = clamp(editor.top + by, 0, total - height);
  if (Math.abs(by) > 1)
    return {
      ...editor,
      top,
      cursor: sectionAt(sections, top === editor.top || by === Infinity ? top + by : top),
    };
  if (by > 0 ? start + rows.length > editor.top + height : start < editor.top) return { ...editor, top };
  return { ...editor, cursor: clamp(editor.cursor + by, 0, sections.length - 1) };
}

/** Scrolls so that the text cursor, or some of the section under the cursor, is in view. */
export function settleEditor(editor: Editor, sections: readonly Section[], height: number): Editor {
  const cursor = clamp(editor.cursor, 0, sections.length - 1);
  const { start = 0, rows = [], cursorRow } = sections[cursor] ?? {};
  const row = cursorRow === undefined ? clamp(editor.top, start, start + rows.length - 1) : start + cursorRow;
  return { ...editor, cursor, top: keepInView(editor.top, row, height, rowCount(sections)) };
}
