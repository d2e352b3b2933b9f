import type { Body } from "../text/body.ts";
import type { Field } from "../text/field.ts";
import type { Lines } from "../text/lines.ts";
import { END, type Page, type Scroll, scrollBy, scrollToMatch, settle, TOP } from "../text/scroll.ts";
import type { Match } from "../text/search.ts";

export const TABS = ["Body", "Headers", "Timings", "Request", "Assertions"] as const;
export type Tab = (typeof TABS)[number];

export interface Search {
  query: string;
  /** The text that is searched, and the place from which the first match is sought. */
  lines: Lines;
  from: Match;
  /** Undefined until the search has ended. */
  matches?: readonly Match[];
  index: number;
}

export interface Viewer {
  tab: Tab;
  scroll: Scroll;
  wraps: boolean;
  /** It stays at the end of a stream. */
  follows: boolean;
  search?: Search;
  /** A filter on the body. `body` is the last result that there was, so a half-typed filter blanks nothing. */
  query?: { source: string; body?: Body; error?: string };
  input?: Field & { purpose: "search" | "query" | "compose" };
}

export const NEW_VIEWER: Viewer = { tab: "Body", scroll: TOP, wraps: true, follows: true };

/** The viewer as it should be for other text. */
export function rewind(viewer: Viewer): Viewer {
  return { ...viewer, scroll: TOP, follows: true, search: undefined };
}

export function showTab(viewer: Viewer, index: number): Viewer {
  const tab = TABS.at(index % TABS.length) ?? "Body";
  return tab === viewer.tab ? viewer : { ...rewind(viewer), tab };
}

/** The text in a viewer, and whether it is a stream's, whose end can be followed. */
export type ViewerPage = Page & { isStream: boolean };

export function placeIn(viewer: Viewer, page: ViewerPage): Scroll {
  return settle(page, page.isStream && viewer.follows ? { ...END, left: viewer.scroll.left } : viewer.scroll);
}

export function scrollViewer(viewer: Viewer, page: ViewerPage, rows: number): Viewer {
  const follows = !page.isStream || rows === Number.POSITIVE_INFINITY;
  return { ...viewer, follows, scroll: scrollBy(page, placeIn(viewer, page), rows) };
}

export function startSearch(viewer: Viewer, page: ViewerPage, query: string, from?: Match): Viewer {
  const start = from ?? viewer.search?.from ?? { line: placeIn(viewer, page).line, at: 0 };
  return { ...viewer, search: query ? { query, lines: page.lines, from: start, index: 0 } : undefined };
}

function goToMatch(viewer: Viewer, page: ViewerPage, search: Search): Viewer {
  const match = search.matches?.[search.index];
  if (!match) return { ...viewer, search };
  return { ...viewer, search, follows: false, scroll: scrollToMatch({ ...page, match }, match) };
}

export function takeMatches(viewer: Viewer, page: ViewerPage, matches: readonly Match[]): Viewer {
  if (!viewer.search) return viewer;
  const { from } = viewer.search;
  const index = matches.findIndex(
    ({ line, at }) => line > from.line || (line === from.line && at >= from.at),
  );
  return goToMatch(viewer, page, { ...viewer.search, matches, index: Math.max(0, index) });
}

export function stepMatch(viewer: Viewer, page: ViewerPage, by: 1 | -1): Viewer {
  const { search } = viewer;
  if (!search?.matches) return viewer;
  const { matches, index, query, from, lines } = search;
  // A stream may have gone on since it was searched.
  if (by > 0 && index >= matches.length - 1 && lines.end !== page.lines.end) {
    const last = matches[index];
    return startSearch(viewer, page, query, last ? { ...last, at: last.at + 1 } : from);
  }
  return goToMatch(viewer, page, { ...search, index: (index + by + matches.length) % (matches.length || 1) });
}
