import type { RequestSpec } from "hail/plugin";
import { editorSections, roomOf } from "../layout.ts";
import type { Message } from "../messages.ts";
import {
  currentId,
  currentTarget,
  type Model,
  notify,
  open,
  overridesFor,
  type Step,
  withEntry,
} from "../model.ts";
import { questionDialog } from "../overlays/dialog.ts";
import { problemReader } from "../overlays/reader.ts";
import { settleEditor } from "../panes/editor.ts";
import { reveal } from "../panes/sidebar.ts";
import { NEW_VIEWER, rewind, takeMatches } from "../panes/viewer.ts";
import { viewerPage } from "../panes/viewer-page.ts";
import { keepInView } from "../text/scroll.ts";
import { runAction } from "./actions.ts";
import { addRequest, applyChanges, findTarget, takeSaved, takeWorkspace } from "./editing.ts";
import { followWith, onKeyboard, onMouse } from "./input.ts";
import { takeRecalled, withViewer } from "./response.ts";
import { finishRun, startRun, takeProgress } from "./runs.ts";

/** Selects and runs the requests named on the command line. One typed there becomes an unsaved request. */
function launch(before: Model, specs: readonly RequestSpec[]): Model {
  const [first] = specs;
  if (!first) return before;
  const model = first.file ? before : addRequest(before, first.written, first);
  const { id, file } = first.file
    ? { id: first.id, file: first.file }
    : (currentTarget(model) ?? { id: "", file: "" });
  const targets = specs.map((spec) =>
    spec.file ? { id: spec.id, file: spec.file, spec } : { id, file, spec: { ...spec, id } },
  );
  const owner = targets.length > 1 ? file : id;
  const sidebar = reveal(model.sidebar, { id: owner, file });
  return startRun({ ...model, focus: "viewer", sidebar }, owner, targets);
}

function override(model: Model, { name, value, definition }: Message & { type: "override" }): Model {
  const set = <T>(table: Record<string, T>, item: T | undefined): Record<string, T> =>
    Object.fromEntries(withEntry(new Map(Object.entries(table)), name, item));
  const { variables, definitions } = overridesFor(model);
  const next = { variables: set(variables, value), definitions: set(definitions, definition) };
  return {
    ...model,
    revision: model.revision + 1,
    overrides: withEntry(model.overrides, model.workspace.profile, next),
  };
}

function handle(model: Model, message: Message): Step {
  switch (message.type) {
    case "key":
    case "paste":
      return onKeyboard(model, message, handle);
    case "mouse":
      return onMouse(model, message, handle);
    case "action":
      return message.action === "suspend" ? [model, { type: "suspend" }] : runAction(model, message.action);
    case "resized":
      return [{ ...model, size: message.size }];
    case "tick":
      return [{ ...model, now: message.now }];
    case "do":
      return [model, message.effect];
    case "open":
      return [open(model, message.overlay)];
    case "notice":
      return [notify(model, message.text, message.level)];
    case "noticeExpired":
      return [{ ...model, notice: undefined }];
    case "failed": {
      // Variables that could not be read would hold keys back for ever.
      const overlays = model.overlays.filter(
        (overlay) => overlay.kind !== "variables" || overlay.revision === model.revision,
      );
      return [open({ ...model, overlays }, problemReader(message.problem))];
    }
    case "loaded":
      return [takeWorkspace(model, message.workspace)];
    case "historyRead":
      return [{ ...model, latest: message.latest }];
    case "previewed":
      return [{ ...model, editor: { ...model.editor, shown: message.shown } }];
    case "changed": {
      const target = findTarget(model, message.id);
      return [target ? applyChanges(model, target, message.changes) : model];
    }
    case "create":
      return [addRequest(model, message.keys)];
    case "saved":
      return [takeSaved(model, message.draft, message.id, message.workspace)];
    case "launch":
      return [launch(model, message.specs)];
    case "start":
      return [startRun(model, message.target.id, [message.target], message.given)];
    case "progress":
      return [takeProgress(model, message)];
    case "finished":
      return finishRun(model, message.run, message.now, message.error);
    case "asked": {
      // It waits under any earlier question, so that keys meant for one never answer another.
      const at = model.overlays.findIndex((overlay) => overlay.question !== undefined);
      const dialog = questionDialog(message.id, message.question);
      return [at < 0 ? open(model, dialog) : { ...model, overlays: model.overlays.toSpliced(at, 0, dialog) }];
    }
    case "withdrawn":
      return [{ ...model, overlays: model.overlays.filter((overlay) => overlay.question !== message.id) }];
    case "recalled":
      return [takeRecalled(model, message)];
    case "queried": {
      const { source, error, body = model.viewer.query?.body } = message;
      return [withViewer(model, { ...rewind(model.viewer), query: { source, body, error } })];
    }
    case "found":
      return [withViewer(model, takeMatches(model.viewer, viewerPage(model), message.matches))];
    case "variablesRead": {
      const { variables } = message;
      const read = { variables, revision: model.revision, held: [] };
      const overlays = model.overlays.map((overlay) =>
        overlay.kind === "variables"
          ? { ...overlay, ...read, cursor: Math.max(0, Math.min(overlay.cursor, variables.length - 1)) }
          : overlay,
      );
      return [{ ...model, overlays }];
    }
    case "override":
      return [override(model, message)];
  }
}

/** Each request is looked at in its own way: a scroll position and a filter stay with theirs. */
function followSelection(before: Model, model: Model): Model {
  const [left, entered] = [currentId(before), currentId(model)];
  if (left === entered) return model;
  const { tab, wraps } = model.viewer;
  return {
    ...model,
    parked: before.results.has(left)
      ? withEntry(model.parked, left, { ...before.viewer, input: undefined })
      : model.parked,
    viewer: { ...(model.parked.get(entered) ?? { ...NEW_VIEWER, tab }), wraps },
    editor: { cursor: 0, top: 0, shown: model.editor.shown },
  };
}

function keepCursorsInView(model: Model): Model {
  const { sidebar, editor } = model;

  // Going up to a collection's first request brings its heading along.
  const heading =
    sidebar.rows[sidebar.cursor - 1]?.kind === "collection" ? sidebar.cursor - 1 : sidebar.cursor;
  const top = keepInView(
    Math.min(sidebar.top, heading),
    sidebar.cursor,
    roomOf(model, "sidebar").height,
    sidebar.rows.length,
  );
  return {
    ...model,
    sidebar: { ...sidebar, top },
    editor: settleEditor(editor, editorSections(model), roomOf(model, "editor").height),
  };
}

/** Pure: it reads no clock and touches nothing. What must be done comes back as effects. */
export function update(before: Model, message: Message): Step {
  const [model, ...effects] = handle(before, message);
  const overlay = before.overlays.at(-1);
  const held = message.type === "variablesRead" && overlay?.kind === "variables" ? overlay.held : [];
  return followWith([keepCursorsInView(followSelection(before, model)), ...effects], held, update);
}
