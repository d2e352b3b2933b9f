import { type Action, BINDINGS } from "../bindings.ts";
import { editorSections, roomOf } from "../layout.ts";
import type { Message } from "../messages.ts";
import {
  currentId,
  currentResult,
  currentRow,
  currentRun,
  currentTarget,
  type Model,
  notify,
  open,
  overridesFor,
  PANES,
  type Pane,
  type Step,
  withEntry,
} from "../model.ts";
import { confirmDialog, textDialog } from "../overlays/dialog.ts";
import { helpMenu, methodMenu, offerMenu, paletteMenu, profileMenu } from "../overlays/menus.ts";
import { reader } from "../overlays/reader.ts";
import { moveInEditor, PARTS } from "../panes/editor.ts";
import {
  foldAll,
  moveCursor,
  type RequestRow,
  type Sidebar,
  setFilter,
  setFolded,
} from "../panes/sidebar.ts";
import { rewind, scrollViewer, stepMatch } from "../panes/viewer.ts";
import { viewerPage } from "../panes/viewer-page.ts";
import { nameOf } from "../result.ts";
import { activeScopes } from "../scopes.ts";
import { NOTICE_STYLES } from "../status-bar.ts";
import { clean, cleanLines, count } from "../text/cells.ts";
import { field } from "../text/field.ts";
import { distance, END, MOVES } from "../text/scroll.ts";
import { dim, plain } from "../text/style.ts";
import {
  editNextField,
  finishEditing,
  newRequestDialog,
  rebuild,
  saveDraft,
  startEditing,
} from "./editing.ts";
import {
  askWhereToSave,
  compareWithPinned,
  copyShown,
  goSideways,
  pin,
  startTyping,
  stepTab,
  withBody,
  withViewer,
} from "./response.ts";
import { endRun, runCollection, startRun } from "./runs.ts";

type Handler = (model: Model) => Step;

function inSidebar(change: (sidebar: Sidebar) => Sidebar): Handler {
  return (model) => [{ ...model, sidebar: change(model.sidebar) }];
}

function onRequest(act: (model: Model, row: RequestRow) => Step): Handler {
  return (model) => {
    const row = currentRow(model);
    return row?.kind === "request" ? act(model, row) : [notify(model, "Select a request first", "warning")];
  };
}

export function focusOn(model: Model, focus: Pane): Model {
  return { ...model, focus, fullScreen: model.fullScreen && focus === model.focus };
}

function stepFocus(by: number): Handler {
  return (model) => [focusOn(model, PANES.at((PANES.indexOf(model.focus) + by) % PANES.length) ?? "sidebar")];
}

export function scrollPane(model: Model, pane: Pane, rows: number): Model {
  if (pane === "sidebar") return { ...model, sidebar: moveCursor(model.sidebar, rows) };
  if (pane === "viewer") return withViewer(model, scrollViewer(model.viewer, viewerPage(model), rows));
  return {
    ...model,
    editor: moveInEditor(model.editor, editorSections(model), rows, roomOf(model, pane).height),
  };
}

function startFilter(model: Model): Step {
  if (model.sidebar.tree.length === 0) return [model];
  return [{ ...focusOn(model, "sidebar"), sidebar: { ...setFilter(model.sidebar, ""), input: field() } }];
}

/** A filter can be typed while the response is still on its way, from the server or from history. */
function startQuery(model: Model): Step {
  const result = currentResult(model);
  const isComing = result ? result.outcome === "running" : model.latest.has(currentId(model));
  const start: Handler = (each) => [startTyping(each, "query")];
  return (isComing ? start : withBody(start))(model);
}

function stop(model: Model): Step {
  const run = currentRun(model);
  return [run?.isRunning ? endRun(model, run, model.now) : model];
}

/** Undoes the nearest thing: a search, a filter, a run, full screen, and last the focus. */
function cancel(model: Model): Step {
  const { focus, viewer, sidebar } = model;
  if (focus === "viewer" && viewer.search) return [withViewer(model, { search: undefined })];
  if (currentRun(model)?.isRunning) return stop(model);
  if (focus === "viewer" && viewer.query) return [withViewer(model, { ...rewind(viewer), query: undefined })];
  if (model.fullScreen) return [{ ...model, fullScreen: false }];
  if (focus !== "sidebar") return [focusOn(model, "sidebar")];
  return [{ ...model, sidebar: setFilter(sidebar, "") }];
}

function quit(model: Model): Step {
  const names = [...model.drafts.values()]
    .filter((draft) => draft.changes || model.editor.problem)
    .map(nameOf);
  if (names.length === 0) return [model, { type: "quit" }];
  const rows = [
    `Quit, and lose the unsaved ${count(names.length, "edit").replace(/^1 /, "")}?`,
    ...names.map((name) => `  ${clean(name)}`),
  ];
  const dialog = confirmDialog("Unsaved changes", rows, { type: "do", effect: { type: "quit" } });
  return [open(model, { ...dialog, isQuit: true })];
}

function openEditor(model: Model): Step {
  const row = currentRow(model);
  if (!row || (row.kind === "request" ? row.target.isNew : !row.collection)) {
    return [notify(model, "There is no file to open yet: save a request first", "warning")];
  }
  const position =
    row.kind === "request"
      ? row.target.spec.locate()
      : (row.collection?.error ?? row.collection?.warnings[0])?.position;
  return [model, { type: "openEditor", file: row.file, line: position?.line ?? 1 }];
}

function showLog(model: Model): Step {
  const rows = model.log.flatMap(({ level, text }) =>
    cleanLines(text).map(level === "info" ? plain : NOTICE_STYLES[level]),
  );
  return [open(model, reader("Notices", rows.length > 0 ? rows : [dim("Nothing so far.")], END))];
}

const HANDLERS: Partial<Record<Action, Handler>> = {
  stop,
  disconnect: stop,
  compose: (model) => [startTyping(model, "compose")],
  pickMessage(model) {
    const { run = 0, offers = [] } = currentResult(model) ?? {};
    return [
      offers.length > 0
        ? open(model, offerMenu(run, offers))
        : notify(model, "The file has no messages to send", "warning"),
    ];
  },

  select: (model) => [
    currentTarget(model)
      ? focusOn(model, "editor")
      : { ...model, sidebar: setFolded(model.sidebar, "toggle") },
  ],
  filter: startFilter,
  fold: inSidebar((sidebar) => setFolded(sidebar, true)),
  unfold: inSidebar((sidebar) => setFolded(sidebar, false)),
  foldAll: inSidebar(foldAll),

  send: onRequest((model, { id, target }) => [startRun(model, id, [target])]),
  runCollection: (model) => [runCollection(model)],
  editField: onRequest((model) => [startEditing(model, model.editor.cursor)]),
  editUrl: onRequest((model) => [startEditing(model, PARTS.indexOf("url"))]),
  editBody: onRequest((model) => [startEditing(model, PARTS.indexOf("body"))]),
  nextField: (model) => [editNextField(model)],
  method: onRequest((model, { id, method }) => [open(model, methodMenu(id, method))]),
  rename: onRequest((model, { id, target }) => {
    const onName = (name: string): Message | undefined =>
      name.trim() ? { type: "changed", id, changes: { name: name.trim() } } : undefined;
    return [open(model, textDialog("Rename", [], field(nameOf(target)), onName))];
  }),
  save: saveDraft,
  revert: onRequest((model, { id, target }) => [
    notify(
      rebuild({ ...model, drafts: withEntry(model.drafts, id, undefined) }),
      target.changes ? "Dropped the edit" : "There is no edit to drop",
    ),
  ]),
  newRequest: (model) => [open(model, newRequestDialog())],
  openEditor,
  copyCurl: onRequest((model, { target }) => [
    model,
    { type: "copyCurl", target, overrides: overridesFor(model) },
  ]),

  nextTab: (model) => [stepTab(model, 1)],
  previousTab: (model) => [stepTab(model, -1)],
  left: (model) => [goSideways(model, -1)],
  right: (model) => [goSideways(model, 1)],
  search: (model) => [startTyping(model, "search")],
  nextMatch: (model) => [withViewer(model, stepMatch(model.viewer, viewerPage(model), 1))],
  previousMatch: (model) => [withViewer(model, stepMatch(model.viewer, viewerPage(model), -1))],
  query: startQuery,
  copy: copyShown,
  saveBody: withBody(askWhereToSave),
  pager: withBody((model, content) => [model, { type: "page", content }]),
  fullScreen: (model) => [{ ...model, focus: "viewer", fullScreen: !model.fullScreen }],
  wrap: (model) => [
    withViewer(model, { wraps: !model.viewer.wraps, scroll: { ...model.viewer.scroll, row: 0, left: 0 } }),
  ],

  variables: (model) => [open(model, { kind: "variables", cursor: 0, top: 0, held: [] })],
  profile: (model) => [
    model.workspace.profiles.length > 0
      ? open(model, profileMenu(model.workspace))
      : notify(model, "There are no profiles: add [profiles.NAME] to hail.toml", "warning"),
  ],
  history: onRequest((model, { target }) => [model, { type: "listHistory", target }]),
  pin: (model) => [pin(model, currentId(model), currentResult(model))],
  diff: compareWithPinned,
  log: showLog,
  reload: (model) => [model, { type: "redraw" }, { type: "reload" }],
  nextPane: stepFocus(1),
  previousPane: stepFocus(-1),
  cancel,
  palette: (model) => [open(model, paletteMenu(model.workspace.keymap, activeScopes(model)))],
  help: (model) => [open(model, helpMenu(model.workspace.keymap, activeScopes(model)))],
  quit,
};

/** Leaves whichever pane's field is open, keeping what was typed. */
export function stopTyping(model: Model): Model {
  const { sidebar, viewer } = model;
  return finishEditing({
    ...model,
    sidebar: { ...sidebar, input: undefined },
    viewer: { ...viewer, input: undefined },
  });
}

/** Runs an action on the panes. One that belongs to a pane focuses it first, as from the palette. */
export function runAction(before: Model, action: Action): Step {
  const move = MOVES.find((each) => each === action);
  if (move)
    return [scrollPane(before, before.focus, distance(move, roomOf(before, before.focus).height - 1))];
  const model = stopTyping(before);
  if (model.editor.problem && action !== "quit") return [model];
  const pane = PANES.find((each) => each === BINDINGS[action].scope);
  return HANDLERS[action]?.(pane ? focusOn(model, pane) : model) ?? [model];
}
