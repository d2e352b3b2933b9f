import { basename, join } from "node:path";
import type { RequestSpec, Table } from "hail/plugin";
import { keyFor } from "../keymap.ts";
import type { Message } from "../messages.ts";
import {
  currentRow,
  currentTarget,
  type Model,
  notify,
  type Step,
  type Workspace,
  withEntry,
} from "../model.ts";
import { textDialog } from "../overlays/dialog.ts";
import type { Overlay } from "../overlays/overlay.ts";
import { PARTS } from "../panes/editor.ts";
import { editable, withChanges } from "../panes/request-text.ts";
import { buildTree, reveal, setTree } from "../panes/sidebar.ts";
import type { Target } from "../result.ts";
import { clean } from "../text/cells.ts";
import { field } from "../text/field.ts";
import { dim } from "../text/style.ts";

const LONGEST_EDITED = 200_000;
const NEW_FILE = "requests.toml";
/** The formats whose files can be added to without being written again. */
const APPENDABLE = /\.(toml|http|rest)$/i;

export const CURL_COMMAND = /^\s*(#.*\n\s*)*([$%>]\s+)?curl(\.exe)?\s/;

/** Brings the sidebar and previews in step with the files and drafts. */
export function rebuild(model: Model): Model {
  const tree = buildTree(model.workspace.folder, model.workspace.collections, model.drafts);
  return { ...model, revision: model.revision + 1, sidebar: setTree(model.sidebar, tree) };
}

export function findTarget({ sidebar }: Model, id: string): Target | undefined {
  for (const { requests } of sidebar.tree) for (const row of requests) if (row.id === id) return row.target;
  return undefined;
}

export function applyChanges(model: Model, target: Target, changes: Table): Model {
  const draft = withChanges(target, changes);
  return rebuild({ ...model, drafts: withEntry(model.drafts, draft.id, draft.changes && draft) });
}

export function startEditing(model: Model, cursor: number): Model {
  const [target, part] = [currentTarget(model), PARTS[cursor]];
  if (!target) return model;
  const text = part && editable(target, part)?.text;
  if (text === undefined || text.length > LONGEST_EDITED) {
    return notify(
      model,
      `This is edited in the file: ${keyFor(model.workspace.keymap, "openEditor")} opens it`,
      "warning",
    );
  }
  const editor = {
    ...model.editor,
    cursor,
    input: field(text.replaceAll("\r\n", "\n"), { multiline: part !== "url" }),
  };
  // As a draft, it outlives a reload that changes or removes the request meanwhile.
  return rebuild({ ...model, editor, focus: "editor", drafts: withEntry(model.drafts, target.id, target) });
}

/** Keeps the text being edited. If it cannot be read, the field stays open and says why. */
export function finishEditing(model: Model): Model {
  const { input, cursor } = model.editor;
  const [target, part] = [currentTarget(model), PARTS[cursor]];
  const source = target && part && editable(target, part);
  if (!input || !source) return model;
  const changes = input.text === source.text.replaceAll("\r\n", "\n") ? {} : source.read(input.text);
  if (typeof changes === "string") return { ...model, editor: { ...model.editor, problem: changes } };
  return applyChanges(
    { ...model, editor: { ...model.editor, input: undefined, problem: undefined } },
    target,
    changes,
  );
}

export function editNextField(model: Model): Model {
  const target = currentTarget(model);
  const order = [...PARTS.keys(), 0].slice(model.editor.cursor + 1);
  const next = order.find((index) => target && editable(target, PARTS[index] ?? "url"));
  return startEditing(model, next ?? 0);
}

function suggestedName({ method, url }: Table): string {
  const path = String(url)
    .replace(/^(\w+:\/\/|\{\{[^{}]*\}\})?[^/]*/, "")
    .replace(/[?#].*/s, "");
  return `${String(method ?? "").toUpperCase()} ${path.length > 1 ? path : url}`.trim();
}

/** Asks for the URL and then the name. */
export function newRequestDialog(): Overlay {
  const hint = dim("A URL, a method and a URL, or a curl command");
  return textDialog("New request", [hint], field(), (text): Message | undefined => {
    if (CURL_COMMAND.test(text)) return { type: "do", effect: { type: "importCurl", text } };
    const [, method, url] = /^(?:([a-z]+)\s+)?(\S.*)$/is.exec(text.trim()) ?? [];
    if (!url) return undefined;
    const keys = { method: method?.toUpperCase(), url };
    const suggested = suggestedName(keys);
    const onName = (name: string): Message => ({
      type: "create",
      keys: { name: name.trim() || suggested, ...keys },
    });
    return {
      type: "open",
      overlay: textDialog("Name", [dim(`Enter alone gives ${clean(suggested)}`)], field(), onName),
    };
  });
}

/** Adds an unsaved request to the selected file, or to a new one. `lone` is its spec if it has one already. */
export function addRequest(model: Model, keys: Table, lone?: RequestSpec): Model {
  const { tree } = model.sidebar;
  const selected = tree.find(({ file }) => file === currentRow(model)?.file);
  const takes = selected && !selected.collection?.error && APPENDABLE.test(selected.file);
  const file = takes ? selected.file : join(model.workspace.folder, NEW_FILE);
  const group = tree.find((each) => each.file === file);
  const taken = new Set(group?.requests.map((row) => row.id));
  const wanted = String(keys.name ?? suggestedName(keys));
  let name = wanted;
  for (let number = 2; taken.has(`${file}#${name}`); number++) name = `${wanted} ${number}`;
  const id = `${file}#${name}`;
  const blank = {
    id,
    name,
    file,
    method: "GET",
    url: "",
    index: 0,
    written: {},
    fileVariables: {},
    models: [],
  };
  // A neighbour lends it the file's variables and defaults.
  const like = lone ?? group?.collection?.requests[0] ?? { ...blank, locate: () => undefined };
  const spec = { ...like, id, name, file, url: String(keys.url), tags: undefined, locate: () => undefined };
  const draft = withChanges({ id, file, spec, isNew: true }, { ...keys, name });
  const next = rebuild({ ...model, drafts: withEntry(model.drafts, id, draft) });
  const text = `Added "${name}". ${keyFor(model.workspace.keymap, "save")} saves it to ${basename(file)}`;
  return notify({ ...next, sidebar: reveal(next.sidebar, draft), focus: "editor", fullScreen: false }, text);
}

export function saveDraft(model: Model): Step {
  const draft = currentTarget(model);
  return draft?.changes ? [model, { type: "save", draft }] : [notify(model, "There is no edit to save")];
}

/** A draft takes up its file's new variables and defaults, as long as the request itself is as it was. */
function refreshed(draft: Target, { collections }: Workspace): Target {
  const spec = collections
    .find(({ file }) => file === draft.file)
    ?.requests.find(({ id }) => id === draft.id);
  return spec && !draft.isNew && Bun.deepEquals(spec.written, draft.spec.written)
    ? { ...draft, spec }
    : draft;
}

export function takeWorkspace(model: Model, workspace: Workspace): Model {
  const drafts = new Map(model.drafts.entries().map(([id, draft]) => [id, refreshed(draft, workspace)]));
  const known = new Set(model.workspace.warnings.map(({ message }) => message));
  const news = workspace.warnings.filter(({ message }) => !known.has(message));
  return news.reduce(
    (each, { message, hint }) => notify(each, hint ? `${message}; ${hint}` : message, "warning"),
    rebuild({ ...model, workspace, drafts }),
  );
}

/** `id` is the request's id in the file, which a new name changes. */
export function takeSaved(model: Model, draft: Target, id: string, workspace: Workspace): Model {
  const wasSelected = currentRow(model)?.id === draft.id;
  const results = withEntry(withEntry(model.results, draft.id, undefined), id, model.results.get(draft.id));
  const next = takeWorkspace(
    { ...model, results, drafts: withEntry(model.drafts, draft.id, undefined) },
    workspace,
  );
  const sidebar = wasSelected ? reveal(next.sidebar, { id, file: draft.file }) : next.sidebar;
  return notify({ ...next, sidebar }, `Saved to ${basename(draft.file)}`);
}
