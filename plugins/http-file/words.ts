/** A variable is one word even with spaces in it: `{{$dotenv USER}}`. */
const BARE = String.raw`(?:\{\{[^{}]*\}\}|\S)+`;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"(?![^\s,])|'[^']*'(?![^\s,])`;
const OPTION = new RegExp(String.raw`(?:([\w.-]+)=(?!=))?(${QUOTED}|${BARE})`, "g");

export function splitWords(text: string): string[] {
  return text.match(new RegExp(BARE, "g")) ?? [];
}

/** Takes off one pair of quotes. Nothing inside is an escape, as in restcli. */
export function unwrap(text: string): string {
  return /^(["']).*\1$/s.test(text) ? text.slice(1, -1) : text;
}

/** Double quotes take JSON's escapes, where they are valid ones. */
function unquote(word: string): string {
  try {
    return word.startsWith('"') ? JSON.parse(word) : unwrap(word);
  } catch {
    return unwrap(word);
  }
}

/** Reads `first second key=value other="two words"`. */
export function readOptions(text: string): { words: string[]; options: Record<string, string> } {
  const found = Array.from(text.matchAll(OPTION), ([, key, value = ""]) => [key, unquote(value)] as const);
  return {
    words: found.filter(([key]) => key === undefined).map(([, word]) => word),
    options: Object.fromEntries(found.filter(([key]) => key !== undefined)),
  };
}

export function writeOptions(options: Record<string, unknown>): string {
  return Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(
      ([key, value]) =>
        `${key}=${/^(?!=)[^\s"'\\]+$/.test(`${value}`) && !isOpen(`${value}`) ? value : JSON.stringify(`${value}`)}`,
    )
    .join(" ");
}

/** Such a word would run on into the next. */
function isOpen(word: string): boolean {
  return /\{\{[^{}]*$/.test(word);
}

/** Reads `a, b, "c, d"`. */
export function readList(text: string): string[] {
  const items = text.match(new RegExp(String.raw`${QUOTED}|[^,\s][^,]*`, "g")) ?? [];
  return items.map((item) => unquote(item.trim()));
}

export function writeListItem(item: string): string {
  return /^["'=\s]|[,\r\n]|\s$|^$/.test(item) ? JSON.stringify(item) : item;
}
