import { relative } from "node:path";
import { keyFor } from "../keymap.ts";
import { editorSections } from "../layout.ts";
import { currentRow, type Model } from "../model.ts";
import { nameOf, type Target } from "../result.ts";
import type { Panel, Rect } from "../text/box.ts";
import { clean, count, fit, wrap } from "../text/cells.ts";
import { problemRows } from "../text/problem.ts";
import { accent, bold, dim, red, selected, yellow } from "../text/style.ts";
import { LABEL_WIDTH, PARTS, rowCount } from "./editor.ts";
import type { CollectionRow } from "./sidebar.ts";

const FORMS: Record<string, string> = {
  params: "name=value, one a line",
  headers: "Name: value, one a line",
};

function footerOf({ editor }: Model, { id }: Target): string {
  if (editor.problem) return red(editor.problem);
  if (editor.input) return dim(FORMS[PARTS[editor.cursor] ?? ""] ?? "");
  const missing = editor.shown?.id === id ? editor.shown.missing : [];
  return missing.length > 0 ? red(clean(`missing: ${missing.join(", ")}`)) : "";
}

function viewRequest(model: Model, target: Target, { height }: Rect): Panel {
  const { editor, focus, workspace } = model;
  const sections = editorSections(model);
  const rows = sections.flatMap(({ label, rows, start }, index) => {
    const isCurrent = focus === "editor" && index === editor.cursor;
    const [name, blank] = [fit(label, LABEL_WIDTH - 1), fit("", LABEL_WIDTH - 1)];
    const lead =
      isCurrent && !editor.input ? selected(name) : isCurrent ? accent(name) : index === 0 ? name : dim(name);
    const from = Math.max(0, editor.top - start);
    return rows.slice(from, from + height).map((row, at) => `${at === 0 ? lead : blank} ${row}`);
  });
  return {
    title: bold(clean(nameOf(target))) + (target.changes ? yellow(" ● unsaved") : ""),
    corner: dim(clean(relative(workspace.folder, target.file))),
    footer: footerOf(model, target),
    rows,
    scroll: { top: editor.top, shown: height, total: rowCount(sections) },
  };
}

function viewCollection(
  { workspace }: Model,
  { file, collection, requests }: CollectionRow,
  width: number,
): Panel {
  const key = (action: "runCollection" | "newRequest" | "openEditor"): string =>
    accent(keyFor(workspace.keymap, action));
  const rows = collection?.error
    ? problemRows(collection.error)
    : [
        count(requests.length, "request"),
        `${key("runCollection")} runs them all, ${key("newRequest")} adds one, ${key("openEditor")} opens the file`,
        ...(collection?.warnings ?? [])
          .slice(0, 20)
          .flatMap((warning) => ["", ...problemRows(warning, "warning")]),
      ];
  return {
    title: bold(clean(relative(workspace.folder, file))),
    footer: collection?.error ? `${key("openEditor")} opens the file there` : "",
    rows: rows.flatMap((row) => wrap(row, width)),
  };
}

export function viewEditor(model: Model, room: Rect): Panel {
  const row = currentRow(model);
  if (!row) return { title: bold("Request"), rows: [] };
  return row.kind === "request"
    ? viewRequest(model, row.target, room)
    : viewCollection(model, row, room.width);
}
