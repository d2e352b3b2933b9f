import { formatDuration, formatSize } from "hail/plugin";
import { currentResult, currentRun, type Model } from "../model.ts";
import type { Result } from "../result.ts";
import type { Panel } from "../text/box.ts";
import { clean, dateAndTime, grouped, widthOf } from "../text/cells.ts";
import { viewPage } from "../text/scroll.ts";
import { MAX_MATCHES } from "../text/search.ts";
import { accent, bold, dim, green, magenta, red, spinner, underline, yellow } from "../text/style.ts";
import { runSummary } from "./run-view.ts";
import { placeIn, type Search, TABS, type Tab } from "./viewer.ts";
import { viewerPage } from "./viewer-page.ts";
import { statusText } from "./viewer-tabs.ts";

const TAB_GAP = 2;
const NO_ANSWER: Partial<Record<Result["outcome"], string>> = {
  error: red(bold("Failed")),
  skipped: bold("Skipped"),
  cancelled: bold("Cancelled"),
};

function titleOf(result: Result, now: number): string {
  const { head, outcome, upload, size, startedAt } = result;
  const isRunning = outcome === "running";
  const sending =
    upload && upload.sent < upload.total
      ? `Sending ${Math.floor((upload.sent / upload.total) * 100)}%`
      : "Sending…";
  const state = head ? statusText(head) : isRunning ? sending : (NO_ANSWER[outcome] ?? bold("Not sent"));
  const elapsed = startedAt > 0 && now - startedAt >= 100 ? `${((now - startedAt) / 1000).toFixed(1)} s` : "";
  const facts = [
    isRunning ? `${spinner(now)} ${state}` : state,
    isRunning ? elapsed : head && formatDuration(result.duration),
    head && formatSize(size),
    head && !result.transcript && NO_ANSWER[outcome],
  ];
  return facts.filter(Boolean).join(dim(" · "));
}

function tabLabels(current: Tab, { checks }: Result, width: number): string[] {
  const passed = checks.filter((check) => check.passed).length;
  const score =
    checks.length === 0
      ? ""
      : passed < checks.length
        ? red(bold(` ✗${checks.length - passed}`))
        : green(` ✓${passed}`);
  const labels = (letters: number): string[] =>
    TABS.map(
      (tab) =>
        (tab === current ? accent(bold(underline(tab))) : dim(tab.slice(0, letters))) +
        (tab === "Assertions" ? score : ""),
    );
  return widthOf(labels(99).join(" ".repeat(TAB_GAP))) <= width ? labels(99) : labels(3);
}

/** The index of the tab that a click at this column is on. */
export function tabAt(current: Tab, result: Result, width: number, column: number): number {
  let end = -1;
  return tabLabels(current, result, width).findIndex((label) => {
    end += widthOf(label) + TAB_GAP;
    return column < end;
  });
}

function searchState({ query, matches, index }: Search): string {
  const total = `${grouped(matches?.length ?? 0)}${matches?.length === MAX_MATCHES ? "+" : ""}`;
  const state = !matches
    ? dim("searching…")
    : matches.length === 0
      ? red("no match")
      : `${grouped(index + 1)} of ${total}`;
  return `${accent("/")}${clean(query)}  ${state}`;
}

/** A response stays when the profile changes, and must not pass for the new one's. */
function originOf({ run, profile }: Result, active: string | undefined): string {
  const other = profile && profile !== active ? yellow(`sent with ${clean(profile)}`) : "";
  return [run === 0 ? dim("from history") : "", other].filter(Boolean).join(dim(" · "));
}

export function viewViewer(model: Model): Panel {
  const { viewer, pinned, now } = model;
  const [result, run, page] = [currentResult(model), currentRun(model), viewerPage(model)];
  const { rows, ...scroll } = viewPage(page, placeIn(viewer, page));
  const tabs = result ? [tabLabels(viewer.tab, result, page.width).join(" ".repeat(TAB_GAP))] : [];
  const isPinned = result?.body !== undefined && pinned?.result.body === result.body;
  const last = page.lines.first + scroll.top + scroll.shown;
  const position = scroll.shown < scroll.total ? `${grouped(last)}/${grouped(page.lines.end)}` : "";
  return {
    title: (result ? titleOf(result, now) : run && runSummary(model, run)) || bold("Response"),
    corner: isPinned
      ? magenta("pinned")
      : result?.run === 0
        ? dim(dateAndTime(result.startedAt).slice(5, 16))
        : "",
    footer: viewer.search ? searchState(viewer.search) : result && originOf(result, model.workspace.profile),
    position: dim([viewer.wraps ? "" : "no wrap", position].filter(Boolean).join("  ")),
    rows: [
      ...tabs,
      ...page.above,
      ...Array.from({ length: page.height }, (_, at) => rows[at] ?? ""),
      ...page.below,
    ],
    scroll,
  };
}
