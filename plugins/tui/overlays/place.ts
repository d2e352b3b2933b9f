import type { Size } from "../runtime/terminal.ts";
import type { Rect } from "../text/box.ts";

/** The columns inside an overlay that would like this many. */
export function widthWithin(screen: Size, wanted: number): number {
  return Math.max(4, Math.min(wanted, screen.width - (screen.width > 60 ? 8 : 4)));
}

/** A box around this many columns and rows, a little above the middle, and clear of the status bar. */
export function centred(screen: Size, columns: number, rows: number): Rect {
  const width = widthWithin(screen, columns) + 4;
  const height = Math.min(rows + 2, screen.height - (screen.height > 16 ? 3 : 1));
  return { x: (screen.width - width) >> 1, y: Math.round((screen.height - 1 - height) * 0.4), width, height };
}
