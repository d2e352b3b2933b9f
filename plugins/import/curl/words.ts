import { escapeTemplate, type Table } from "hail/plugin";

/** One simple command of a script. In its words a variable is its name between two NULs, which no word can hold. */
export interface ShellCommand {
  words: string[];
  /** Where it starts in the script. */
  offset: number;
  /** Its standard input, when the script says what that is. */
  input?: { text: string } | { file: string };
}

/** A template has no way to write a backslash just before a placeholder, so a variable holds it. */
const BACKSLASH = "{{raw backslash}}";

export function variableWord(name: string): string {
  return `\0${name}\0`;
}

/** Changes the text of a word, and leaves its variables alone. */
export function mapText(word: string, change: (text: string) => string): string {
  return word
    .split("\0")
    .map((piece, at) => (at % 2 ? variableWord(piece) : change(piece)))
    .join("");
}

/** A word as a template: `$NAME` is `{{NAME}}`, and all else stays text. In JSON, backslashes pair up. */
export function toTemplate(word: string, isJson = false): string {
  const pieces = word.split("\0");
  const guard = (text: string): string =>
    text.replace(/\\+$/, (run) => (isJson && run.length % 2 === 0 ? run : run.slice(1) + BACKSLASH));
  return pieces
    .map((piece, at) => {
      if (at % 2) return `{{${piece}}}`;
      const escaped = isJson
        ? piece
            .split("{{")
            .map((run, index, all) => (index < all.length - 1 ? guard(run) : run))
            .join("\\{{")
        : escapeTemplate(piece);
      return at < pieces.length - 1 ? guard(escaped) : escaped;
    })
    .join("");
}

/** Defines the variable that `toTemplate` may have used. */
export function withBackslash(keys: Table): Table {
  return JSON.stringify(keys).includes(BACKSLASH) ? { ...keys, variables: { backslash: "\\" } } : keys;
}
