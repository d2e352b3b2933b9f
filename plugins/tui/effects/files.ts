import { dirname, join, resolve } from "node:path";
import {
  type App,
  AtomicFile,
  type Diagnostic,
  displayPath,
  formatSize,
  SourceFile,
  UsageError,
} from "hail/plugin";
import { readKeymap } from "../keymap.ts";
import type { Effect, Message } from "../messages.ts";
import type { Workspace } from "../model.ts";
import { confirmDialog } from "../overlays/dialog.ts";
import { nameOf, type Target } from "../result.ts";
import { maskedProblem, specOf } from "../services.ts";
import { clean } from "../text/cells.ts";

const fs = process.getBuiltinModule("node:fs");

/** Only files that have changed are parsed again. Broken settings leave the last good ones in force. */
export async function readWorkspace(app: App, settingsToo = true): Promise<Workspace> {
  const problems: Diagnostic[] = [];
  if (settingsToo) await app.reload().catch((error) => problems.push(maskedProblem(app, error)));
  const { root, target } = app;
  const stats = fs.statSync(target, { throwIfNoEntry: false });
  const collections = stats ? await app.list() : [];
  const { keymap, warnings } = readKeymap(app.settings.keys);
  const placed = problems.map(({ message, position }) => ({
    message: position ? `${displayPath(position.file)}:${position.line}: ${message}` : message,
  }));
  const folder = stats?.isDirectory() ? target : dirname(target);
  return {
    root,
    target,
    folder,
    collections,
    profile: app.profile,
    profiles: app.profiles,
    keymap,
    warnings: [...placed, ...warnings],
  };
}

/** The edit is made to the file as it is now, and only if the request in it is still the one that was edited. */
export async function saveDraft(app: App, draft: Target): Promise<Message> {
  const { file, spec, changes = {}, isNew } = draft;
  const where = displayPath(file);
  specOf(app, draft);
  const [collection] = fs.existsSync(file) ? await app.list(file) : [];
  if (collection?.error) throw collection.error;
  const format = await app.plugins.get("formats", collection?.format ?? "toml");
  const source = collection?.source ?? new SourceFile(file, "");
  const current = collection?.requests.find(({ id }) => id === spec.id);
  const changedOnDisk = (): UsageError =>
    new UsageError(`"${spec.name}" in ${where} changed on disk, so nothing was saved`, {
      hint: "your edit is still here to send or copy; drop it to see the file's version",
    });
  if (!isNew && !Bun.deepEquals(current?.written, spec.written)) throw changedOnDisk();
  if (collection?.requests.some((other) => other.name === changes.name && (isNew || other !== current))) {
    throw new UsageError(`${where} already has a request named "${changes.name}"`, {
      hint: "rename this one",
    });
  }
  const text =
    current && !isNew ? format?.edit?.(source, current.index, changes) : format?.append?.(source, changes);
  if (text === undefined) {
    throw new UsageError(`hail cannot change ${where}: it saves edits to TOML and .http files only`, {
      hint: "your edit is still here to send or copy; to keep it, make it in your editor",
    });
  }
  format?.parse(new SourceFile(file, text));
  if (collection ? SourceFile.read(file).text !== source.text : fs.existsSync(file)) throw changedOnDisk();
  AtomicFile.write(file, source.encode(text));
  const [saved] = await app.list(file);
  const id = saved?.requests.at(isNew ? -1 : (current?.index ?? 0))?.id ?? `${file}#${nameOf(draft)}`;
  return { type: "saved", draft, id, workspace: await readWorkspace(app) };
}

export function saveBody(effect: Effect & { type: "saveBody" }): Message {
  const { content, overwrite } = effect;
  const home = process.env.HOME ?? process.env.USERPROFILE;
  const path = home && /^~[/\\]/.test(effect.path) ? join(home, effect.path.slice(2)) : resolve(effect.path);
  if (!overwrite && fs.existsSync(path)) {
    const again: Message = { type: "do", effect: { ...effect, overwrite: true } };
    return {
      type: "open",
      overlay: confirmDialog("Replace the file?", [clean(`${displayPath(path)} already exists.`)], again),
    };
  }
  AtomicFile.write(path, content.bytes);
  return {
    type: "notice",
    level: "info",
    text: `Saved ${formatSize(content.bytes.length)} to ${displayPath(path)}`,
  };
}
