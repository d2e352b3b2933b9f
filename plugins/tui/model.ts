import type { Collection, Diagnostic, HistoryEntry, RunOptions } from "hail/plugin";
import { type Keymap, readKeymap } from "./keymap.ts";
import type { Effect } from "./messages.ts";
import type { Overlay } from "./overlays/overlay.ts";
import { type Editor, NEW_EDITOR } from "./panes/editor.ts";
import { NEW_SIDEBAR, type Row, type Sidebar } from "./panes/sidebar.ts";
import { NEW_VIEWER, type Viewer } from "./panes/viewer.ts";
import type { Result, Run, Target } from "./result.ts";
import type { Size } from "./runtime/terminal.ts";

export const PANES = ["sidebar", "editor", "viewer"] as const;
export type Pane = (typeof PANES)[number];

/** What was last read from disk. */
export interface Workspace {
  root: string;
  /** The file or folder that was opened, and the folder that holds it or that it is. */
  target: string;
  folder: string;
  collections: readonly Collection[];
  profile: string | undefined;
  profiles: readonly string[];
  keymap: Keymap;
  warnings: readonly Diagnostic[];
}

export interface Notice {
  level: "info" | "warning" | "error";
  text: string;
}

/** Variables edited in this session. */
export type Overrides = Required<Pick<RunOptions, "definitions" | "variables">>;

export interface Model {
  size: Size;
  now: number;
  workspace: Workspace;
  /** Goes up whenever a preview could come out differently. */
  revision: number;
  focus: Pane;
  fullScreen: boolean;
  sidebar: Sidebar;
  editor: Editor;
  viewer: Viewer;
  /** How the other requests' responses were being looked at. */
  parked: ReadonlyMap<string, Viewer>;
  /** The last is on top. */
  overlays: readonly Overlay[];
  /** By request id. */
  drafts: ReadonlyMap<string, Target>;
  results: ReadonlyMap<string, Result>;
  /** The newest run of each request in history, without its body. */
  latest: ReadonlyMap<string, HistoryEntry>;
  /** By owner, oldest first. */
  runs: ReadonlyMap<string, Run>;
  /** By profile, so that an edit made for one never reaches another. */
  overrides: ReadonlyMap<string | undefined, Overrides>;
  pinned?: { name: string; result: Result };
  notice?: Notice & { serial: number };
  log: readonly Notice[];
  serial: number;
}

/** What `update` returns: the next model, and what should be done. */
export type Step = readonly [Model, ...Effect[]];

export function initialModel(size: Size, root: string): Model {
  const { keymap } = readKeymap();
  const nothing = { collections: [], profile: undefined, profiles: [], warnings: [] };
  return {
    size,
    now: 0,
    workspace: { root, target: root, folder: root, keymap, ...nothing },
    revision: 0,
    focus: "sidebar",
    fullScreen: false,
    sidebar: NEW_SIDEBAR,
    editor: NEW_EDITOR,
    viewer: NEW_VIEWER,
    parked: new Map(),
    overlays: [],
    drafts: new Map(),
    results: new Map(),
    latest: new Map(),
    runs: new Map(),
    overrides: new Map(),
    log: [],
    serial: 0,
  };
}

export function currentRow({ sidebar }: Model): Row | undefined {
  return sidebar.rows[sidebar.cursor];
}

export function currentId(model: Model): string {
  return currentRow(model)?.id ?? "";
}

export function currentTarget(model: Model): Target | undefined {
  const row = currentRow(model);
  return row?.kind === "request" ? row.target : undefined;
}

export function currentResult(model: Model): Result | undefined {
  return model.results.get(currentId(model));
}

/** The run that the selected row started, unless a later one has given it its result. */
export function currentRun(model: Model): Run | undefined {
  const key = currentResult(model)?.run;
  return key === undefined ? model.runs.get(currentId(model)) : runWithKey(model, key);
}

export function runWithKey({ runs }: Model, key: number): Run | undefined {
  return runs.values().find((run) => run.key === key);
}

export function overridesFor(model: Model, profile: string | undefined = model.workspace.profile): Overrides {
  return model.overrides.get(profile) ?? { definitions: {}, variables: {} };
}

/** A copy of a map with one entry set, or with undefined, removed. */
export function withEntry<K, V>(map: ReadonlyMap<K, V>, key: K, value: V | undefined): ReadonlyMap<K, V> {
  const copy = new Map(map);
  copy.delete(key);
  return value === undefined ? copy : copy.set(key, value);
}

const KEPT_NOTICES = 500;
const LONGEST_NOTICE = 4000;

/** Shows a line in the status bar for a moment, and keeps it in the log. */
export function notify(model: Model, whole: string, level: Notice["level"] = "info"): Model {
  const [serial, text] = [model.serial + 1, whole.slice(0, LONGEST_NOTICE)];
  return {
    ...model,
    serial,
    notice: { level, text, serial },
    log: [...model.log.slice(1 - KEPT_NOTICES), { level, text }],
  };
}

export function open(model: Model, overlay: Overlay): Model {
  return { ...model, overlays: [...model.overlays, overlay] };
}
