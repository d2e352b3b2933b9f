import type { Diagnostic } from "hail/plugin";
import type { Rect } from "../text/box.ts";
import { clamp, grouped, widthOf, wrap } from "../text/cells.ts";
import { type Lines, linesOf } from "../text/lines.ts";
import { problemRows } from "../text/problem.ts";
import { type Page, type Scroll, scrollBy, settle, TOP, viewPage } from "../text/scroll.ts";
import { bold, dim, red } from "../text/style.ts";
import type { OverlayKind } from "./overlay.ts";
import { centred, widthWithin } from "./place.ts";

/** Text to scroll through. */
export interface Reader {
  kind: "reader";
  /** Styled, as is `head`, a row that does not scroll. */
  title: string;
  head?(width: number): string;
  lines(width: number): Lines;
  scroll: Scroll;
  /** Given for a short text, whose box is made to fit it. */
  rows?: readonly string[];
  /** The lines at which a diff's differences start, and the one last gone to. */
  stops?: readonly number[];
  stop?: number;
}

export function reader(title: string, rows: readonly string[], scroll: Scroll = TOP): Reader {
  return { kind: "reader", title: bold(title), rows, scroll, lines: () => linesOf(rows) };
}

export function problemReader(problem: Diagnostic): Reader {
  return reader(red("Error"), problemRows(problem));
}

function pageOf({ lines, head }: Reader, { width, height }: Rect): Page {
  return { lines: lines(width), width, height: height - (head ? 1 : 0), wraps: true };
}

export const READER: OverlayKind<Reader> = {
  scopes: ({ stops }) => (stops ? ["diff"] : []),

  place({ rows }, screen) {
    if (!rows) return { x: 0, y: 0, width: screen.width, height: screen.height - 1 };
    const some = rows.slice(-screen.height);
    const width = widthWithin(screen, clamp(Math.max(...some.map((row) => widthOf(row))), 40, 100));
    return centred(screen, width, some.flatMap((row) => wrap(row, width)).length);
  },

  update(overlay, event, room) {
    const page = pageOf(overlay, room);
    if (event.type === "scroll") return [{ ...overlay, scroll: scrollBy(page, overlay.scroll, event.rows) }];
    if (event.type !== "action") return [overlay];
    if (event.action === "close" || event.action === "accept") return [undefined];
    const { stops = [] } = overlay;
    const stop =
      ((overlay.stop ?? 0) + (event.action === "nextChange" ? 1 : stops.length - 1)) % (stops.length || 1);
    return [{ ...overlay, stop, scroll: settle(page, { ...TOP, line: (stops[stop] ?? 0) - 3 }) }];
  },

  view(overlay, room) {
    const { rows, ...scroll } = viewPage(pageOf(overlay, room), overlay.scroll);
    return {
      title: overlay.title,
      position: dim(
        scroll.shown < scroll.total ? `${grouped(scroll.top + scroll.shown)}/${grouped(scroll.total)}` : "",
      ),
      rows: overlay.head ? [overlay.head(room.width), ...rows] : rows,
      scroll,
    };
  },
};
