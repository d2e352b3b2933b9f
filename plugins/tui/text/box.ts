import { clamp, cut, fit, shorten, widthOf } from "./cells.ts";
import { accent, dim, type Style } from "./style.ts";

export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** What a pane or overlay shows. The texts are set into its border. */
export interface Panel {
  title: string;
  corner?: string;
  footer?: string;
  position?: string;
  rows: readonly string[];
  /** Draws a scroll bar when there is more than fits. */
  scroll?: { top: number; shown: number; total: number };
}

/** The part of a box that its rows fill. */
export function inside({ x, y, width, height }: Rect): Rect {
  return { x: x + 2, y: y + 1, width: Math.max(1, width - 4), height: Math.max(1, height - 2) };
}

export function contains(rect: Rect, { x, y }: { x: number; y: number }): boolean {
  return x >= rect.x && x < rect.x + rect.width && y >= rect.y && y < rect.y + rect.height;
}

function edge(corners: string, left: string, right: string, width: number, line: Style): string {
  const label = (text: string, room: number): string =>
    text && room > 2 ? ` ${shorten(text, room - 2)} ` : "";
  const start = label(left, width - 4);
  const room = width - 4 - widthOf(start);
  const end = widthOf(right) + 2 <= room ? label(right, room) : "";
  const rule = "─".repeat(Math.max(0, room - widthOf(end)));
  return line(`${corners[0]}─`) + start + line(rule) + end + line(`─${corners[1]}`);
}

function thumb(scroll: Panel["scroll"], height: number): [start: number, end: number] {
  if (!scroll || scroll.shown >= scroll.total) return [0, 0];
  const size = clamp(Math.round((height * scroll.shown) / scroll.total), 1, height - 1);
  const start = Math.round((height - size) * clamp(scroll.top / (scroll.total - scroll.shown), 0, 1));
  return [start, start + size];
}

export function drawBox(panel: Panel, { width, height }: Rect, focused: boolean): string[] {
  const line = focused ? accent : dim;
  const [start, end] = thumb(panel.scroll, height - 2);
  const rows = Array.from({ length: height - 2 }, (_, at) => {
    const right = at >= start && at < end ? "┃" : "│";
    return `${line("│")} ${fit(panel.rows[at] ?? "", width - 4)} ${line(right)}`;
  });
  return [
    edge("╭╮", panel.title, panel.corner ?? "", width, line),
    ...rows,
    edge("╰╯", panel.footer ?? "", panel.position ?? "", width, line),
  ];
}

/** Lays a box over a screen, and fades what is behind it. */
export function overlayBox(screen: readonly string[], box: readonly string[], rect: Rect): string[] {
  return screen.map((styled, y) => {
    const [line, row] = [Bun.stripANSI(styled), box[y - rect.y]];
    if (row === undefined) return dim(line);
    const room = widthOf(line) - rect.x - rect.width;
    const after = cut(line, rect.x + rect.width, room);
    return (
      dim(fit(cut(line, 0, rect.x), rect.x)) +
      row +
      dim(" ".repeat(Math.max(0, room - widthOf(after))) + after)
    );
  });
}
