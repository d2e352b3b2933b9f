import { join, sep } from "node:path";
import { HailError, messageOf, type Position, RequestError, UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import { SourceFile } from "../api/source-file.ts";
import { currentActivity } from "./user-code.ts";

/** A plugin, as far as an error message needs to know it. */
export interface Culprit {
  name: string;
  /** Its file or folder; none for a built-in. */
  path?: string;
}

/** Names the plugin, hook and line for an error. One that hail can explain passes unchanged. */
export function blame(plugin: Culprit, hook: string, error: unknown): HailError {
  if (error instanceof HailError) return error;
  const Kind = hook === "postResponse" ? RequestError : UsageError;
  const first = error instanceof AggregateError ? (error.errors[0] ?? error) : error;
  const { path } = plugin;
  // A timeout, a wrong result or a thrown string has no line of its own, so the hook's is given.
  const position = path
    ? (positionIn(path, first) ??
      (hook === "loading" ? positionOfImport(path, first) : positionOfKey(path, hook)))
    : undefined;
  return new Kind(`plugin "${plugin.name}" failed in ${hook}: ${messageOf(first)}`, {
    position,
    hint: position || !plugin.path ? undefined : `see ${plugin.path}`,
    cause: error,
  });
}

/** Names the plugin for an error that nothing caught, such as one from its timer. Undefined when it is no plugin's. */
export function blameStray(error: unknown): HailError | undefined {
  const activity = currentActivity();
  return activity && blame(activity.plugin, activity.hook, error);
}

/** The file that a plugin's path stands for, if there is one. */
export function entryFile(path: string): string | undefined {
  const candidates = [path, ...["index.ts", "index.js", "index.mjs"].map((name) => join(path, name))];
  return candidates.find((file) => fs.existsSync(file) && !fs.statSync(file).isDirectory());
}

/** Where a key such as `preRequest` or `auth.hmac` is written. It is a search of the text, so it can miss. */
export function positionOfKey(path: string, keyPath: string): Position | undefined {
  try {
    const source = SourceFile.read(entryFile(path) ?? path);
    const code = source.text.replace(/\/\*.*?\*\/|(?<!\S)\/\/[^\n]*/gs, (comment) =>
      " ".repeat(comment.length),
    );
    let from = Math.max(0, code.search(/definePlugin\s*\(|export\s+default/));
    let found: Position | undefined;
    for (const key of keyPath.split(".")) {
      const name = RegExp.escape(key === "protocol" ? "protocols" : key);
      const match = new RegExp(`(?<![\\w$.])${name}(?=["']?\\s*[:(,}])`).exec(code.slice(from));
      if (!match) break;
      from += match.index;
      found = source.positionAt(from, match[0].length);
      from += match[0].length;
    }
    return found;
  } catch {
    return undefined;
  }
}

/** A module or export that is not found comes with its name, and no line. */
function positionOfImport(path: string, error: unknown): Position | undefined {
  const name = /^(?:Cannot find \w+|Export named) ['"](.+?)['"]/.exec(messageOf(error))?.[1];
  if (!name) return undefined;
  try {
    const source = SourceFile.read((error as { referrer?: string }).referrer || (entryFile(path) ?? path));
    const offset = source.text.search(`(?<=["'{,\\s])${RegExp.escape(name)}(?=["'},/\\s])`);
    return offset < 0 ? undefined : source.positionAt(offset, name.length);
  } catch {
    return undefined;
  }
}

function positionIn(path: string, error: unknown): Position | undefined {
  if (!(error instanceof Object)) return undefined;
  // Bun's syntax and import errors carry a position; anything else has a stack.
  const built = (error as { position?: { file: string; line: number; column: number } }).position;
  const frames = String((error as Error).stack ?? "").matchAll(
    /^\s*at (?:async )?(?:[^/\\\n]*? \()?(.+):(\d+):(\d+)\)?$/gm,
  );
  const places = Array.from(frames, ([, file = "", line, column]) => ({
    file,
    line: Number(line),
    column: Number(column),
  }));
  const own = places.filter(({ file }) => file === path || file.startsWith(path + sep));
  const place = built?.file
    ? built
    : (own.find(({ file }) => !file.includes(`${sep}node_modules${sep}`, path.length)) ?? own[0]);
  if (!place) return undefined;
  const position = { file: place.file, line: place.line, column: Math.max(1, place.column) };
  try {
    return { ...position, text: SourceFile.read(place.file).text.split(/\r?\n/)[place.line - 1] };
  } catch {
    return position;
  }
}
