import { type SourceFile, UsageError } from "hail/plugin";
import type { Warn } from "../imported.ts";
import { type ShellCommand, variableWord } from "./words.ts";

const C_ESCAPES: Record<string, string> = {
  a: "\x07",
  b: "\b",
  e: "\x1b",
  E: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const C_ESCAPE =
  /((?:\\x[\da-fA-F]{1,2}|\\[0-7]{1,3})+)|\\u([\da-fA-F]{1,4})|\\U([\da-fA-F]{1,8})|\\c([A-Za-z])|\\(.)/gs;
/** Pages leave blanks after the backslash, and PowerShell uses a backtick. */
const CONTINUATION = /\\[ \t]*\n|`\n/y;

/** Splits a bash script into simple commands. Nothing is run: a `$(…)` stays in its word as text. */
export function readBash(source: SourceFile, warn: Warn): ShellCommand[] {
  const { text } = source;
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const unclosed = (start: number): never => {
    const position = { ...source.positionAt(start), text: undefined };
    throw new UsageError("this quote is never closed", { position, hint: "copy the whole command" });
  };

  const substitution = (): string => {
    const start = at;
    if (!take(/`[^`]*`/y)) {
      at += 2;
      for (let depth = 1; depth > 0; ) {
        const token = take(/'[^']*'|"[^"]*"|\\?./sy)?.[0] ?? unclosed(start);
        depth += token === "(" ? 1 : token === ")" ? -1 : 0;
      }
    }
    const written = text.slice(start, at);
    warn(`${written.slice(0, 60)} was not run, and is kept as text`);
    return written;
  };
  /** One step through text in which `$` expands. */
  const expansion = (): string => {
    const [whole, bare, braced, modifier] = take(/\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)([^}]*)\})/y) ?? [];
    if (modifier) warn(`${whole} became {{${braced}}}, without its ${modifier.slice(0, 2)} part`);
    if (whole) return variableWord(bare ?? braced ?? "");
    const isCommand = text.startsWith("$(", at) || (text[at] === "`" && text.includes("`", at + 1));
    return isCommand ? substitution() : (text[at++] ?? "");
  };
  const expanding = (escapable: RegExp): string =>
    take(/\\\n/y) ? "" : (take(escapable)?.[1] ?? take(/[^"\\$`\n]+/y)?.[0] ?? expansion());

  const piece = (): string => {
    const start = at;
    if (take(/\$?"/y)) {
      let value = "";
      while (!take(/"/y)) value += at < text.length ? expanding(/\\(["\\$`])/y) : unclosed(start);
      return value;
    }
    if (take(/\$'/y)) {
      let value = "";
      while (!take(/'/y)) value += take(/[^'\\]+|\\./sy)?.[0] ?? unclosed(start);
      return decodeAnsiC(value, warn);
    }
    if (text[at] === "'") return take(/'([^']*)'/y)?.[1] ?? unclosed(start);
    if (take(CONTINUATION)) return "";
    // Pages often leave a URL's `&` unquoted, and mark what to fill in as <id>.
    return take(/\\(.)/sy)?.[1] ?? take(/<[\w-]+>|[^\s'"\\$`;|&<>]+/y)?.[0] ?? expansion();
  };
  const word = (): string => {
    let value = "";
    while (at < text.length && !/^([\s;|>]|&(?!\w)|<(?![\w-]+>))/.test(text.slice(at, at + 64)))
      value += piece();
    return value;
  };

  const commands: ShellCommand[] = [];
  const documents: { command: ShellCommand; end: string; expands: boolean }[] = [];
  const readDocuments = (): void => {
    for (const { command, end, expands } of documents.splice(0)) {
      const last = new RegExp(`[ \\t]*${RegExp.escape(end)}[ \\t]*(\\n|$)`, "y");
      let value = "";
      while (at < text.length && !(text[at - 1] === "\n" && take(last)))
        value += expands ? expanding(/\\([\\$`])/y) : take(/[^\n]*\n?/y)?.[0];
      command.input = { text: value };
    }
  };
  let command: ShellCommand = { words: [], offset: 0 };
  const finish = (input?: ShellCommand["input"]): void => {
    if (command.words.length > 0) commands.push(command);
    command = { words: [], offset: at, input };
  };
  while (at < text.length) {
    if (take(/[^\S\n]+|#[^\n]*|```[^\n]*/y) || take(CONTINUATION)) continue;
    if (command.words.length === 0 && take(/[$%>] /y)) continue;
    if (take(/\n/y)) {
      readDocuments();
      // A line that starts with a flag goes on from the last, even if its backslash was lost.
      if (command.words.length > 0 && !take(/(?=\s*--?[a-zA-Z])/y)) finish();
    } else if (take(/<<<\s*/y)) command.input = { text: `${word()}\n` };
    else if (take(/<<-?\s*/y)) {
      const expands = !/['"\\]/.test(text[at] ?? "");
      documents.push({ command, expands, end: word() });
    } else if (take(/<(?![\w-]+>)\s*/y)) command.input = { file: word() };
    else if (take(/[\d&]?>>?&?\s*/y)) word();
    else if (take(/\|(?!\|)/y)) finish(outputOf(command));
    else if (take(/[;|]+|&+(?!\w)|&&/y)) finish();
    else {
      if (command.words.length === 0) command.offset = at;
      command.words.push(word());
    }
  }
  finish();
  return commands;
}

/** What a command before a pipe would print, for the few where that is plain. */
function outputOf({ words: [name, first, ...rest], input }: ShellCommand): ShellCommand["input"] {
  if (name === "cat" && rest.length === 0) return first === undefined ? input : { file: first };
  if (name === "printf" && first === "%s") return { text: rest.join("") };
  if (name !== "echo" || first === "-e") return undefined;
  return { text: first === "-n" ? rest.join(" ") : `${[first, ...rest].join(" ")}\n` };
}

function decodeAnsiC(text: string, warn: Warn): string {
  const decoded = text.replace(C_ESCAPE, (all, bytes, short, long, control, letter) => {
    if (control) return String.fromCharCode(control.charCodeAt(0) & 31);
    if (letter) return /['"\\?]/.test(letter) ? letter : (C_ESCAPES[letter] ?? all);
    if (!bytes) return String.fromCodePoint(Math.min(Number.parseInt(short ?? long, 16), 0x10ffff));
    const codes = (bytes as string).split("\\").slice(1);
    const buffer = Buffer.from(codes.map((code) => Number(code[0] === "x" ? `0${code}` : `0o${code}`)));
    if (buffer.equals(Buffer.from(buffer.toString()))) return buffer.toString();
    warn("bytes that are not UTF-8 were read as Latin-1 text; for a binary body use bodyFile");
    return buffer.toString("latin1");
  });
  if (decoded.includes("\0")) warn("a NUL ends the text that it is in, as it does in the shell");
  return decoded.replace(/\0.*/s, "").toWellFormed();
}
