import type { SourceFile } from "hail/plugin";
import { fail, type Line, slice, type Token } from "./lines.ts";

/** Something in the file that hail passes over, and says so. */
export interface Note {
  at: Token;
  message: string;
  hint?: string;
}

const AFTER = {
  message: "this script is not run",
  hint: "# @extract and # @assert do the usual jobs of one",
};
const BEFORE = {
  message: "this script is not run",
  hint: "set its variables with @name = value, or with -e",
};

/** Other clients' lines that are no part of a request. `end` closes one that runs over several lines. */
const FOREIGN: { start: RegExp; end?: string; note?: Omit<Note, "at"> }[] = [
  { start: /^>\s*\{%/, end: "%}", note: AFTER },
  { start: /^<\s*\{%/, end: "%}", note: BEFORE },
  { start: /^\{\{(@\w+)?$/, end: "}}", note: AFTER },
  { start: /^>\s*[^\s<>]+\.[cm]?js$/, note: AFTER },
  { start: /^\?\?\s+\w/, note: { message: "this check is not run", hint: "write it as # @assert" } },
  {
    start: /^>>!?\s+\S*[./]\S+$/,
    note: { message: "the response is not saved to this file", hint: "pass -s FILE to save it" },
  },
  // JetBrains adds a link to each earlier response.
  { start: /^<>\s+\S+\.\w+$/ },
];

/** Takes scripts and the like out of a block's lines, so that none is ever sent. */
export function withoutScripts(source: SourceFile, lines: Line[], notes: Note[]): Line[] {
  const kept: Line[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] as Line;
    let text = line.text.trim();
    if (text === ">" || text === "<") text += lines[index + 1]?.text.trim().match(/^\{%/)?.[0] ?? "";
    const kind = /^[<>{?]/.test(text) && FOREIGN.find(({ start }) => start.test(text));
    if (!kind) {
      kept.push(line);
      continue;
    }
    if (kind.note) notes.push({ at: slice(line), ...kind.note });
    while (kind.end && !closes(lines[index]?.text, kind.end)) {
      if (++index >= lines.length)
        fail(source, slice(line), "this script is never closed", `end it with ${kind.end}`);
    }
  }
  return kept;
}

function closes(text = "", end: string): boolean {
  return end === "}}" ? text.trim() === end : /%\}\s*(;|#.*|\/\/.*)?\s*$/.test(text);
}
