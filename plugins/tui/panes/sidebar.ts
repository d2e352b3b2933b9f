import { extname, relative } from "node:path";
import type { Collection } from "hail/plugin";
import { nameOf, type Target, verbOf } from "../result.ts";
import { clamp } from "../text/cells.ts";
import type { Field } from "../text/field.ts";

export interface CollectionRow {
  kind: "collection";
  id: string;
  file: string;
  label: string;
  /** Undefined for a file that only unsaved requests are meant for. */
  collection: Collection | undefined;
  requests: readonly RequestRow[];
}

export interface RequestRow {
  kind: "request";
  id: string;
  file: string;
  method: string;
  target: Target;
}

export type Row = CollectionRow | RequestRow;

export interface Sidebar {
  tree: readonly CollectionRow[];
  /** The rows that folding and the filter leave. */
  rows: readonly Row[];
  cursor: number;
  top: number;
  folded: ReadonlySet<string>;
  filter: string;
  input?: Field;
  /** The request that was selected when its file broke or was emptied. */
  lost?: string;
}

export const NEW_SIDEBAR: Sidebar = { tree: [], rows: [], cursor: 0, top: 0, folded: new Set(), filter: "" };

const BODY_KEYS = ["body", "json", "form", "multipart", "bodyFile", "graphql"];

function requestRow(target: Target): RequestRow {
  const { id, file, spec, changes, isNew } = target;
  const gainsBody = BODY_KEYS.some((key) => changes?.[key] !== undefined);
  const implied = gainsBody && (isNew || !spec.written.method) ? "POST" : isNew ? "GET" : spec.method;
  const method = String(changes?.method ?? implied).toUpperCase();
  return { kind: "request", id, file, target, method: verbOf(method, String(changes?.url ?? spec.url)) };
}

/** The files' requests, with drafts in their places. A draft whose request is in no file comes last. */
export function buildTree(
  folder: string,
  collections: readonly Collection[],
  drafts: ReadonlyMap<string, Target>,
): CollectionRow[] {
  const byFile = new Map(collections.map((collection) => [collection.file, collection]));
  const files = new Set([...byFile.keys(), ...drafts.values().map((draft) => draft.file)]);
  const stemOf = (file: string): string => file.slice(0, file.length - extname(file).length);
  const stems = Map.groupBy(files, stemOf);
  return Array.from(files, (file) => {
    const collection = byFile.get(file);
    const saved = (collection?.requests ?? []).map(
      (spec) => drafts.get(spec.id) ?? { id: spec.id, file, spec },
    );
    const unsaved = drafts.values().filter((draft) => draft.file === file && !saved.includes(draft));
    const label =
      relative(folder, stems.get(stemOf(file))?.length === 1 ? stemOf(file) : file) || relative(folder, file);
    return {
      kind: "collection",
      id: file,
      file,
      label,
      collection,
      requests: [...saved, ...unsaved].map(requestRow),
    };
  });
}

function visibleRows({ tree, filter, folded }: Sidebar): Row[] {
  const words = filter.toLowerCase().split(" ").filter(Boolean);
  const matches = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
  return tree.flatMap((group): Row[] => {
    if (words.length === 0) return folded.has(group.id) ? [group] : [group, ...group.requests];
    const found = group.requests.filter(({ method, target }) =>
      matches(`${group.label} ${method} ${nameOf(target)} ${target.spec.url} ${target.spec.tags ?? ""}`),
    );
    return found.length > 0 || matches(group.label) ? [group, ...found] : [];
  });
}

/** Works the rows out again. The cursor stays on its row; failing that, near where it was. */
function arrange(sidebar: Sidebar, wanted: string | undefined = sidebar.rows[sidebar.cursor]?.id): Sidebar {
  const rows = visibleRows(sidebar);
  const found = rows.findIndex((row) => row.id === wanted);
  const near = wanted === undefined ? rows.findIndex((row) => row.kind === "request") : sidebar.cursor;
  return { ...sidebar, rows, cursor: clamp(found < 0 ? near : found, 0, rows.length - 1) };
}

/** A file is often broken for a moment while it is edited. The selection waits on it, and then goes back. */
export function setTree(sidebar: Sidebar, tree: readonly CollectionRow[]): Sidebar {
  const row = sidebar.rows[sidebar.cursor];
  const group = tree.find(({ file }) => file === row?.file);
  const wanted = (row?.kind === "collection" && sidebar.lost) || row?.id;
  if (group?.requests.length === 0) return arrange({ ...sidebar, tree, lost: wanted }, group.id);
  const isThere = group?.requests.some(({ id }) => id === wanted);
  return arrange({ ...sidebar, tree, lost: undefined }, isThere ? wanted : row?.id);
}

/** Selects a request wherever it is, unfolding and unfiltering if need be. */
export function reveal(sidebar: Sidebar, { id, file }: { id: string; file: string }): Sidebar {
  if (sidebar.rows.some((row) => row.id === id)) return arrange(sidebar, id);
  return arrange({ ...sidebar, filter: "", folded: sidebar.folded.difference(new Set([file])) }, id);
}

export function moveCursor(sidebar: Sidebar, by: number): Sidebar {
  return { ...sidebar, cursor: clamp(sidebar.cursor + by, 0, sidebar.rows.length - 1) };
}

export function setFilter(sidebar: Sidebar, filter: string): Sidebar {
  if (filter === sidebar.filter) return sidebar;
  if (!filter) return arrange({ ...sidebar, filter });
  // The best match is the first whose own name matches, not just its collection or URL.
  const next = arrange({ ...sidebar, filter, rows: [], top: 0 });
  const wanted = filter.trim().toLowerCase();
  const named = next.rows.findIndex(
    (row) => row.kind === "request" && nameOf(row.target).toLowerCase().includes(wanted),
  );
  return named < 0 ? next : { ...next, cursor: named };
}

export function setFolded(sidebar: Sidebar, folds: boolean | "toggle"): Sidebar {
  const row = sidebar.rows[sidebar.cursor];
  if (!row || (folds === false && row.kind === "request")) return sidebar;
  const folded = new Set(sidebar.folded);
  if (!(folded.delete(row.file) && folds === "toggle") && folds) folded.add(row.file);
  return arrange({ ...sidebar, folded }, row.file);
}

export function foldAll(sidebar: Sidebar): Sidebar {
  const folded = new Set(sidebar.folded.size > 0 ? [] : sidebar.tree.map((group) => group.id));
  return arrange({ ...sidebar, folded }, sidebar.rows[sidebar.cursor]?.file);
}
