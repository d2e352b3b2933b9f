import type { Content } from "hail/plugin";
import { keyFor } from "../keymap.ts";
import type { Message } from "../messages.ts";
import {
  currentId,
  currentResult,
  currentRun,
  currentTarget,
  type Model,
  notify,
  open,
  type Step,
  withEntry,
} from "../model.ts";
import { textDialog } from "../overlays/dialog.ts";
import { placeIn, showTab, TABS, type Viewer } from "../panes/viewer.ts";
import { contentOf, shownContent, viewerPage } from "../panes/viewer-page.ts";
import { nameOf, type Result } from "../result.ts";
import { clockTime } from "../text/cells.ts";
import { field } from "../text/field.ts";
import { panBy } from "../text/scroll.ts";
import { dim, yellow } from "../text/style.ts";
import { findTarget } from "./editing.ts";
import { forNewResponse } from "./runs.ts";

const PAN_COLUMNS = 8;
const EXTENSIONS = /json|html|xml|yaml|csv|png|jpeg|gif|webp|pdf|zip/;

export function withViewer(model: Model, changes: Partial<Viewer>): Model {
  return { ...model, viewer: { ...model.viewer, ...changes } };
}

export function stepTab(model: Model, by: number): Model {
  return withViewer(model, showTab(model.viewer, TABS.indexOf(model.viewer.tab) + by));
}

export function goSideways(model: Model, by: 1 | -1): Model {
  if (model.viewer.wraps) return stepTab(model, by);
  const page = viewerPage(model);
  return withViewer(model, { scroll: panBy(page, placeIn(model.viewer, page), by * PAN_COLUMNS) });
}

/** Opens the line at the foot of the response pane. */
export function startTyping(model: Model, purpose: NonNullable<Viewer["input"]>["purpose"]): Model {
  const viewer = purpose === "search" ? { ...model.viewer, search: undefined } : showTab(model.viewer, 0);
  const input = { ...field(purpose === "query" ? viewer.query?.source : ""), purpose };
  return { ...model, focus: "viewer", viewer: { ...viewer, input } };
}

/** Runs `act` on the body as shown, or says that there is none. */
export function withBody(act: (model: Model, content: Content) => Step): (model: Model) => Step {
  return (model) => {
    const content = shownContent(model);
    return content ? act(model, content) : [notify(model, "There is no response yet", "warning")];
  };
}

export function copyShown(model: Model): Step {
  const { tab } = model.viewer;
  const content = tab === "Body" ? shownContent(model) : undefined;
  if (content?.bytes.length) return [model, { type: "copy", what: "the body", content }];
  if (!currentResult(model) && !currentRun(model))
    return [notify(model, "There is no response yet", "warning")];
  const { lines } = viewerPage(model);
  const text = Array.from({ length: lines.end - lines.first }, (_, at) => lines.text(lines.first + at)).join(
    "\n",
  );
  // A login address wraps in the pane, where it can be neither clicked nor selected whole.
  const address =
    currentResult(model)?.outcome === "running" && tab === "Body" && /https?:\/\/\S+/.exec(text)?.[0];
  return [model, { type: "copy", what: address ? "the address" : "the text", content: address || text }];
}

export function askWhereToSave(model: Model, content: Content): Step {
  const [target, result] = [currentTarget(model), currentResult(model)];
  const stem = (target ? nameOf(target) : "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
    ?.join("-")
    .slice(0, 60);
  const extension = EXTENSIONS.exec(content.mediaType)?.[0] ?? (content.isBinary ? "bin" : "txt");
  const isPartial = result?.truncated || result?.transcript?.dropped;
  const rows = [
    isPartial
      ? yellow("Only what was kept is saved. hail run -s saves all of it.")
      : dim("A path, from the current folder"),
  ];
  const onPath = (path: string): Message | undefined =>
    path.trim() ? { type: "do", effect: { type: "saveBody", path: path.trim(), content } } : undefined;
  return [
    open(model, textDialog("Save the body", rows, field(`${stem ?? "response"}.${extension}`), onPath)),
  ];
}

function describe(model: Model, id: string, { startedAt, head }: Result): string {
  const target = findTarget(model, id);
  return [target && nameOf(target), head?.status, clockTime(startedAt)].filter(Boolean).join(" · ");
}

export function pin(model: Model, id: string, result: Result | undefined): Model {
  if (!result || !contentOf(result)) return notify(model, "There is no response to pin", "warning");
  const name = describe(model, id, result);
  const text = `Pinned ${name}. ${keyFor(model.workspace.keymap, "diff")} compares a response with it`;
  return notify({ ...model, pinned: { name, result } }, text);
}

export function compareWithPinned(model: Model): Step {
  const result = currentResult(model);
  const [left, right] = [contentOf(model.pinned?.result), contentOf(result)];
  if (!left)
    return [notify(model, `Pin a response first, with ${keyFor(model.workspace.keymap, "pin")}`, "warning")];
  if (!right || !result)
    return [notify(model, "There is no response to compare with the pinned one", "warning")];
  const names = [`Pinned: ${model.pinned?.name}`, describe(model, currentId(model), result)] as const;
  return [
    model,
    { type: "compare", left: { name: names[0], content: left }, right: { name: names[1], content: right } },
  ];
}

export function takeRecalled(model: Model, { id, result, use }: Message & { type: "recalled" }): Model {
  if (!result) {
    const next = { ...model, latest: withEntry(model.latest, id, undefined) };
    return use === "latest" ? next : notify(next, "That run is no longer in history", "warning");
  }
  if (use === "pin") return pin(model, id, result);
  if (model.results.get(id)?.outcome === "running")
    return notify(model, "The request is still running", "warning");
  const next = { ...model, results: withEntry(model.results, id, result) };
  return use === "chosen" ? { ...next, focus: "viewer", viewer: forNewResponse(model.viewer) } : next;
}
