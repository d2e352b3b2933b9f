import { sep } from "node:path";
import { HailError, messageOf, type Position, RequestError, UsageError } from "../api/errors.ts";
import { SourceFile } from "../api/source-file.ts";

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
  const position = plugin.path ? positionIn(plugin.path, first) : undefined;
  return new Kind(`plugin "${plugin.name}" failed in ${hook}: ${messageOf(first)}`, {
    position,
    hint: position || !plugin.path ? undefined : `see ${plugin.path}`,
    cause: error,
  });
}

function positionIn(path: string, error: unknown): Position | undefined {
  if (!(error instanceof Object)) return undefined;
  // Bun's syntax and import errors carry a position; anything else has a stack.
  const built = (error as { position?: { file: string; line: number; column: number } }).position;
  const frames = String((error as Error).stack ?? "").matchAll(
    /(?:\(|at (?:async )?)([^()\n]+):(\d+):(\d+)/g,
  );
  const places = Array.from(frames, ([, file = "", line, column]) => ({
    file,
    line: Number(line),
    column: Number(column),
  }));
  const place = built?.file ? built : places.find(({ file }) => file === path || file.startsWith(path + sep));
  if (!place) return undefined;
  const position = { file: place.file, line: place.line, column: Math.max(1, place.column) };
  try {
    return { ...position, text: SourceFile.read(place.file).text.split(/\r?\n/)[place.line - 1] };
  } catch {
    return position;
  }
}
