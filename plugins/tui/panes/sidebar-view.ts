import type { Model } from "../model.ts";
import { nameOf } from "../result.ts";
import type { Panel, Rect } from "../text/box.ts";
import { clean, grouped, spread } from "../text/cells.ts";
import { viewField } from "../text/field.ts";
import { accent, bold, dim, red, selected, spinner, yellow } from "../text/style.ts";
import { methodBadge, verdictBadge } from "./badges.ts";
import type { CollectionRow, RequestRow } from "./sidebar.ts";

function collectionRow(
  model: Model,
  { id, label, collection, requests }: CollectionRow,
  width: number,
): string {
  if (collection?.error)
    return spread(red(`✗ ${bold(clean(label))} ${clean(collection.error.message)}`), "", width);
  const isFolded = model.sidebar.folded.has(id) && !model.sidebar.filter;
  const note = model.runs.get(id)?.isRunning
    ? spinner(model.now)
    : collection?.warnings.length
      ? yellow("!")
      : dim(isFolded ? grouped(requests.length) : "");
  return spread(`${dim(isFolded ? "▸" : "▾")} ${bold(clean(label))}`, note, width);
}

function requestRow(
  model: Model,
  { id, method, target }: RequestRow,
  marked: boolean,
  width: number,
): string {
  const result = model.results.get(id);
  const verdict = result ? { outcome: result.outcome, status: result.head?.status } : model.latest.get(id);
  const notes = [target.changes && yellow("●"), verdict && verdictBadge(verdict, model.now)].filter(Boolean);
  // A request with no name of its own is called "GET /path", and the badge has said "GET".
  const whole = nameOf(target);
  const name = clean(whole.startsWith(`${method} `) ? whole.slice(method.length + 1) : whole);
  return spread(
    `${marked ? accent("▌") : " "}${methodBadge(method)} ${marked ? bold(name) : name}`,
    notes.join(" "),
    width,
  );
}

export function viewSidebar(model: Model, { width, height }: Rect): Panel {
  const { rows, cursor, top, filter, input, tree } = model.sidebar;
  const isFocused = model.focus === "sidebar";
  const shown = rows.slice(top, top + height).map((row, at) => {
    const isCurrent = top + at === cursor;
    const text =
      row.kind === "request"
        ? requestRow(model, row, isCurrent && !isFocused, width)
        : collectionRow(model, row, width);
    if (!isCurrent) return text;
    return isFocused ? selected(text) : row.kind === "collection" ? accent(Bun.stripANSI(text)) : text;
  });
  const total = tree.reduce((sum, group) => sum + group.requests.length, 0);
  const matching = filter ? `${grouped(rows.filter((row) => row.kind === "request").length)}/` : "";
  return {
    title: bold("Requests"),
    corner: dim(total > 0 ? matching + grouped(total) : ""),
    footer: input
      ? `${accent("/")}${viewField(input, width - 4)}`
      : filter && `${accent("/")}${clean(filter)}`,
    rows: shown.length > 0 ? shown : [dim(filter ? "Nothing matches" : "None yet")],
    scroll: { top, shown: height, total: rows.length },
  };
}
