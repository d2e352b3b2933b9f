import { type ShellCommand, variableWord } from "./words.ts";

/** `%C3%A9` is percent-encoding, and `%DB_HOST%` a variable. */
const VARIABLE = "%((?![\\da-fA-F]{2})[A-Za-z_]\\w+|[A-Z]{2}[A-Z\\d_]{2,})%";

/** True when the text is written for Windows cmd: it has a caret or `%NAME%` where bash would have neither. */
export function isForCmd(text: string): boolean {
  for (const [token] of text.matchAll(/\s\^(?:"|[ \t]*\n)|\\\n|\\.|\$'|'|"(?:[^"\\]+|\\.)*"/gs)) {
    if (/^\s\^/.test(token)) return true;
    if (/^(\$?'|\\\n)/.test(token)) return false;
  }
  return /^\s*curl\.exe/i.test(text)
    ? !text.includes("`\n")
    : !text.includes("$") && new RegExp(VARIABLE).test(text);
}

/** Reads commands as Windows does: cmd takes carets and variables, then the C runtime takes quotes. */
export function readCmd(text: string): ShellCommand[] {
  const commands: ShellCommand[] = [];
  // Browsers that quote with ^" double every backslash, and not only those before a quote.
  const doubles = /\s\^"/.test(text);
  let [line, offset, quoted, ignored] = ["", 0, false, false];
  const finish = (next: number): void => {
    commands.push({ words: splitArguments(line, doubles), offset });
    [line, offset, quoted, ignored] = ["", next, false, false];
  };
  const tokens = new RegExp(`${VARIABLE}|(?<= )\\^[ \\t]+\\n|\\^\\n\\n?|\\^[^]|\\s[&|>]+(?=\\s)|[^]`, "g");
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token, name] = match;
    if (token === "\n") finish(tokens.lastIndex);
    else if (name) line += ignored ? "" : variableWord(name);
    else if (quoted && token.length > 1) {
      line += token[0];
      tokens.lastIndex = match.index + 1;
    } else if (/^\s&/.test(token)) finish(tokens.lastIndex);
    else if (/^\s[|>]/.test(token)) ignored = true;
    else if (!ignored) {
      if (token === '"') quoted = !quoted;
      line += token.length > 1 ? token.replace(/^\^([ \t]*\n)?/, "") : token;
    }
  }
  finish(0);
  return commands.filter(({ words }) => words.length > 0);
}

function splitArguments(line: string, doubles: boolean): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quoted = false;
  const tokens = /(\\*)"|\\+|\s|[^\\"\s]+/g;
  for (let match = tokens.exec(line); match; match = tokens.exec(line)) {
    const [token, slashes] = match;
    if (!quoted && /^\s$/.test(token)) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    word ??= "";
    if (slashes === undefined) {
      word += doubles ? token.replaceAll("\\\\", "\\") : token;
      continue;
    }
    word += "\\".repeat(slashes.length >> 1);
    const isDoubled = slashes.length % 2 === 0 && quoted && line[tokens.lastIndex] === '"';
    if (isDoubled) tokens.lastIndex++;
    if (isDoubled || slashes.length % 2) word += '"';
    else quoted = !quoted;
  }
  return word === undefined ? words : [...words, word];
}
