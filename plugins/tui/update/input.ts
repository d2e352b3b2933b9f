import type { Action } from "../bindings.ts";
import { actionFor } from "../keymap.ts";
import { editorSections, layout } from "../layout.ts";
import type { Message } from "../messages.ts";
import { currentResult, currentTarget, type Model, notify, PANES, type Pane, type Step } from "../model.ts";
import { kindOf, type Overlay, type OverlayEvent } from "../overlays/overlay.ts";
import { startsNoSearch } from "../overlays/picker.ts";
import { rowCount, sectionAt } from "../panes/editor.ts";
import { setFilter, setFolded } from "../panes/sidebar.ts";
import { rewind, showTab, startSearch } from "../panes/viewer.ts";
import { viewerPage } from "../panes/viewer-page.ts";
import { tabAt } from "../panes/viewer-view.ts";
import type { Key, Mouse, Paste } from "../runtime/input.ts";
import { activeField, activeScopes } from "../scopes.ts";
import { contains, inside, type Rect } from "../text/box.ts";
import { editField, type Field, field } from "../text/field.ts";
import { distance, MOVES } from "../text/scroll.ts";
import { focusOn, runAction, scrollPane, stopTyping } from "./actions.ts";
import { CURL_COMMAND, startEditing } from "./editing.ts";
import { withViewer } from "./response.ts";

const WHEEL_ROWS = 3;

/** `update` itself, for the messages that an overlay sends. */
export type Dispatch = (model: Model, message: Message) => Step;

export function followWith(step: Step, messages: readonly Message[], dispatch: Dispatch): Step {
  return messages.reduce<Step>(([model, ...effects], message) => {
    const [after, ...more] = dispatch(model, message);
    return [after, ...effects, ...more];
  }, step);
}

function toOverlay(model: Model, overlay: Overlay, event: OverlayEvent, dispatch: Dispatch): Step {
  const kind = kindOf(overlay);
  const room = inside(kind.place(overlay, model.size));
  const move = MOVES.find((each) => event.type === "action" && each === event.action);
  const [next, ...messages] = kind.update(
    overlay,
    move ? { type: "scroll", rows: distance(move, room.height - 2) } : event,
    room,
  );
  const overlays = [...model.overlays.slice(0, -1), ...(next ? [next] : [])];
  return followWith([{ ...model, overlays }], messages, dispatch);
}

function typeInPane(model: Model, typed: Field): Model {
  const { focus, sidebar, editor, viewer } = model;
  if (focus === "sidebar") return { ...model, sidebar: setFilter({ ...sidebar, input: typed }, typed.text) };
  if (focus === "editor") return { ...model, editor: { ...editor, input: typed, problem: undefined } };
  if (!viewer.input) return model;
  const next = { ...viewer, input: { ...viewer.input, ...typed } };
  const { purpose, text } = viewer.input;
  if (purpose === "compose" || typed.text === text) return { ...model, viewer: next };
  if (purpose === "search") return { ...model, viewer: startSearch(next, viewerPage(model), typed.text) };
  const source = typed.text.trim();
  return { ...model, viewer: { ...rewind(next), query: source ? { ...viewer.query, source } : undefined } };
}

/** Enter and Esc in the sidebar's filter and in the line under the response. */
function endLine(model: Model, action: "accept" | "close"): Step {
  const { input } = model.viewer;
  if (input?.purpose === "compose" && action === "accept") {
    const cleared = withViewer(model, { input: { ...input, ...field() }, follows: true });
    return input.text
      ? [cleared, { type: "transmit", run: currentResult(model)?.run ?? 0, data: input.text }]
      : [model];
  }
  if (action === "close") return [stopTyping(typeInPane(model, field()))];
  const selects = model.focus === "sidebar" && currentTarget(model);
  return [focusOn(stopTyping(model), selects ? "editor" : model.focus)];
}

function perform(model: Model, action: Action, dispatch: Dispatch): Step {
  const overlay = model.overlays.at(-1);
  if (overlay) return toOverlay(model, overlay, { type: "action", action }, dispatch);
  return action === "accept" || action === "close" ? endLine(model, action) : runAction(model, action);
}

export function onKeyboard(before: Model, input: Key | Paste, dispatch: Dispatch): Step {
  // A key shows that the notice has been seen, and the hints are of more use.
  const model = { ...before, notice: undefined };
  const [overlay, active] = [model.overlays.at(-1), activeField(model)];
  const { keymap } = model.workspace;
  // Keys that outrun the list of variables wait for it. Ctrl+C waits for nothing.
  const canWait = input.type === "paste" || input.name !== "ctrl+c";
  if (overlay?.kind === "variables" && overlay.revision !== model.revision && canWait)
    return [{ ...before, overlays: model.overlays.with(-1, { ...overlay, held: [...overlay.held, input] }) }];
  const takesCurl = !overlay && (!active || (model.focus === "editor" && !active.multiline));
  if (input.type === "paste" && takesCurl && CURL_COMMAND.test(input.text))
    return [stopTyping(model), { type: "importCurl", text: input.text }];
  const isMove =
    overlay?.kind === "picker" && input.type === "key" && actionFor(keymap, ["move"], input.name);
  const typed = active && !(isMove && startsNoSearch(overlay, input.text)) && editField(active, input);
  if (typed)
    return overlay
      ? toOverlay(model, overlay, { type: "typed", input: typed }, dispatch)
      : [typeInPane(model, typed)];
  if (input.type === "paste") return [notify(model, "Only a curl command can be pasted here", "warning")];
  const action = actionFor(keymap, activeScopes(model), input.name);
  const global = actionFor(keymap, ["global"], input.name);
  if ((action ?? global) === "suspend") return [model, { type: "suspend" }];
  if (action) return perform(model, action, dispatch);
  if (input.afterEscape && !global)
    return followWith([model], [{ type: "key", name: "escape" }, input.afterEscape], dispatch);
  if (global !== "quit" || !overlay) return [model];
  // Ctrl+C quits from under any dialog. Pressed again at "unsaved changes", it means it.
  return overlay.kind === "dialog" && overlay.isQuit ? [model, { type: "quit" }] : runAction(model, "quit");
}

function click(model: Model, pane: Pane, room: Rect, column: number, row: number): Model {
  const { sidebar, editor, viewer } = model;
  const result = currentResult(model);
  if (pane === "sidebar") {
    const clicked = sidebar.rows[sidebar.top + row];
    const moved = clicked ? { ...sidebar, cursor: sidebar.top + row } : sidebar;
    const folds = clicked?.kind === "collection" && (column < 2 || moved.cursor === sidebar.cursor);
    return { ...model, sidebar: folds ? setFolded(moved, "toggle") : moved };
  }
  if (pane === "editor") {
    const sections = editorSections(model);
    const cursor = sectionAt(sections, editor.top + row);
    if (editor.top + row >= rowCount(sections)) return model;
    return model.focus === pane && cursor === editor.cursor
      ? startEditing(model, cursor)
      : { ...model, editor: { ...editor, cursor } };
  }
  const tab = result && row === 0 ? tabAt(viewer.tab, result, room.width, column) : -1;
  return tab < 0 ? model : { ...model, viewer: showTab(viewer, tab) };
}

export function onMouse(before: Model, mouse: Mouse, dispatch: Dispatch): Step {
  const overlay = before.overlays.at(-1);
  if (overlay) {
    const room = inside(kindOf(overlay).place(overlay, before.size));
    if (mouse.wheel) return toOverlay(before, overlay, { type: "scroll", rows: mouse.wheel }, dispatch);
    return contains(room, mouse)
      ? toOverlay(before, overlay, { type: "click", row: mouse.y - room.y }, dispatch)
      : [before];
  }
  const places = layout(before);
  const pane = PANES.find((each) => places[each] && contains(places[each], mouse));
  const rect = pane && places[pane];
  if (!pane || !rect || (before.editor.input && (pane === "editor" || (mouse.wheel && pane === "sidebar"))))
    return [before];
  if (mouse.wheel) return [scrollPane(before, pane, mouse.wheel * (pane === "viewer" ? WHEEL_ROWS : 1))];
  const [model, room] = [stopTyping(before), inside(rect)];
  if (model.editor.problem) return [model];
  const row = mouse.y - room.y;
  return [
    focusOn(row >= 0 && row < room.height ? click(model, pane, room, mouse.x - room.x, row) : model, pane),
  ];
}
