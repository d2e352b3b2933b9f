import { clamp, cut, widthOf, wrap } from "./cells.ts";
import type { Lines } from "./lines.ts";
import { CURRENT_MATCH, type Match, markMatches } from "./search.ts";
import { dim } from "./style.ts";

export const MOVES = ["up", "down", "pageUp", "pageDown", "top", "bottom"] as const;
export type Move = (typeof MOVES)[number];

/** The first row on screen: a line, and a row of it when it wraps. Nothing counts rows from the start. */
export interface Scroll {
  line: number;
  row: number;
  left: number;
}

export const TOP: Scroll = { line: 0, row: 0, left: 0 };
export const END: Scroll = { ...TOP, line: Number.POSITIVE_INFINITY };

/** Lines, and the window that they are seen through. */
export interface Page {
  lines: Lines;
  width: number;
  height: number;
  wraps: boolean;
  query?: string;
  match?: Match;
}

export function distance(move: Move, height: number): number {
  const page = Math.max(1, height - 1);
  return { up: -1, down: 1, pageUp: -page, pageDown: page, top: -Infinity, bottom: Infinity }[move];
}

function gutterOf({ lines, width }: Page): number {
  return lines.numbered && lines.end > 1 && width >= 40 ? String(lines.end).length + 1 : 0;
}

function rowsOf(page: Page, line: number, left = 0): string[] {
  const { lines, query, match } = page;
  const width = page.width - gutterOf(page);
  const styled = lines.styled(line);
  const text = query ? markMatches(styled, query, match?.line === line ? match.at : undefined) : styled;
  return page.wraps ? wrap(text, width, true, lines.hang) : [cut(text, left, width)];
}

function heightOf(page: Page, line: number): number {
  return page.wraps ? rowsOf(page, line).length : 1;
}

function step(page: Page, from: Scroll, rows: number): Scroll {
  let { line } = from;
  let row = from.row + rows;
  while (row < 0 && line > page.lines.first) row += heightOf(page, --line);
  for (; row > 0 && line < page.lines.end; line++) {
    const height = heightOf(page, line);
    if (row < height) break;
    row -= height;
  }
  return { line, row: Math.max(0, row), left: from.left };
}

/** The nearest place that is within the text and leaves no gap under it. */
export function settle(page: Page, scroll: Scroll): Scroll {
  const { first, end } = page.lines;
  if (scroll.line < first) return { ...scroll, line: first, row: 0 };
  if (scroll.line + page.height < end) return scroll;
  const last = step(page, { ...scroll, line: end, row: 0 }, -page.height);
  return scroll.line > last.line || (scroll.line === last.line && scroll.row > last.row) ? last : scroll;
}

export function scrollBy(page: Page, from: Scroll, rows: number): Scroll {
  if (!Number.isFinite(rows)) return settle(page, rows < 0 ? TOP : END);
  return settle(page, step(page, settle(page, from), rows));
}

export function panBy(page: Page, from: Scroll, columns: number): Scroll {
  const { line } = settle(page, from);
  const shown = Array.from({ length: Math.min(page.height, page.lines.end - line) }, (_, at) => line + at);
  const widest = Math.max(0, ...shown.map((each) => widthOf(page.lines.text(each))));
  return { ...from, left: clamp(from.left + columns, 0, widest - page.width + gutterOf(page)) };
}

/** Puts the page's match a third of the way down. */
export function scrollToMatch(page: Page, { line, at }: Match): Scroll {
  const row = Math.max(
    0,
    rowsOf(page, line).findIndex((text) => text.includes(CURRENT_MATCH)),
  );
  const column = page.wraps ? 0 : widthOf(page.lines.text(line).slice(0, at));
  const left = column > page.width * 0.6 ? column - (page.width >> 1) : 0;
  return settle(page, step(page, { line, row, left }, -Math.floor(page.height / 3)));
}

/** The rows on screen, and which lines they come from. */
export function viewPage(
  page: Page,
  scroll: Scroll,
): { rows: string[]; top: number; shown: number; total: number } {
  const { first, end } = page.lines;
  const from = settle(page, scroll);
  const gutter = gutterOf(page);
  const rows: string[] = [];
  let { line } = from;
  for (; line < end && rows.length < page.height; line++) {
    const number = (row: number): string =>
      row > 0 ? " ".repeat(gutter) : dim(`${line + 1} `.padStart(gutter));
    const own = rowsOf(page, line, from.left).map((text, row) => (gutter ? number(row) : "") + text);
    rows.push(...own.slice(line === from.line ? Math.min(from.row, own.length - 1) : 0));
  }
  return {
    rows: rows.slice(0, page.height),
    top: from.line - first,
    shown: line - from.line,
    total: end - first,
  };
}

/** The first row of a list, moved as little as keeps the cursor in view. */
export function keepInView(top: number, cursor: number, height: number, total: number): number {
  return clamp(clamp(top, cursor - height + 1, cursor), 0, total - height);
}
