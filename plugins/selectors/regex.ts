import { type Content, messageOf, type Piece, type QueryLanguage, UsageError } from "hail/plugin";

const ALL_MATCHES = /::items\s*$/;
/** JavaScript has no flags inside a pattern, but most other dialects start with them. */
const INLINE_FLAGS = /^\(\?([ims]+)\)/;

/** `regex:PATTERN` gives the first group of the first match, and `regex:PATTERN::items` that of each. */
export const regex: QueryLanguage = {
  compile({ pieces }) {
    const source = pieces.map(escaped).join("");
    const all = ALL_MATCHES.test(source);
    const pattern = toRegExp(source.replace(ALL_MATCHES, ""));
    return {
      run(input) {
        const matches = textOf(input).matchAll(pattern).map(firstGroup);
        const found = (all ? matches : matches.take(1)).toArray();
        return found.length === 0 ? null : all ? found : found[0];
      },
    };
  },
};

function escaped({ text, isValue }: Piece): string {
  return isValue ? RegExp.escape(text) : text;
}

function toRegExp(written: string): RegExp {
  const source = written.replace(INLINE_FLAGS, "").replaceAll("(?P<", "(?<");
  if (!source) throw new UsageError('"regex:" needs a pattern', { hint: "for example regex:id=(\\d+)" });
  // Unicode mode refuses harmless escapes such as \" and \-, so only patterns that need it get it.
  const unicode = /\\[pPu]\{|[\u{10000}-\u{10ffff}]/u.test(source) ? "u" : "";
  const flags = new Set(`g${unicode}${INLINE_FLAGS.exec(written)?.[1] ?? ""}`);
  try {
    return new RegExp(source, [...flags].join(""));
  } catch (error) {
    const reason = messageOf(error).replace(/^Invalid regular expression: /, "");
    throw new UsageError(`invalid regular expression "${written}": ${reason}`);
  }
}

/** In `(a)|(b)` only one group takes part. With no groups, the whole match is the value. */
function firstGroup(match: RegExpMatchArray): string | null {
  return match.length === 1 ? match[0] : (match.slice(1).find((group) => group !== undefined) ?? null);
}

/** A string that an earlier query gave is searched as itself, not as quoted JSON. */
function textOf(input: Content): string {
  const value = input.isValue ? input.json() : undefined;
  return typeof value === "string" ? value : input.text();
}
