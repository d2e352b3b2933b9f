import { Content, type ModelContext, type Table } from "hail/plugin";

const MARKUP = /<\/?[a-z][\w:-]*(\s[^<>]*)?\/?>|&(#\w+|[a-z]\w+);/i;
/** These have decoded their text already, so a `<T>` in it is not a tag. */
const DECODED = /^\s*css:.*::(text|lines|attr|href|src)\b/s;

/** A value's visible text, with white space folded. An object has none. */
export async function textOf(
  value: unknown,
  options: Table,
  model: ModelContext,
): Promise<string | undefined> {
  if (typeof value === "object") return undefined;
  const text = String(value);
  return isMarkup(text, options) ? String(await query("::text", text, model)) : fold(text);
}

/** A value's visible text, a line for each block element or line break. */
export async function linesOf(value: unknown, options: Table, model: ModelContext): Promise<string[]> {
  if (typeof value === "object") return [];
  const text = String(value);
  if (isMarkup(text, options)) return (await query("::lines", text, model)) as string[];
  return text.split(/[\r\n]+/).flatMap((line) => fold(line) || []);
}

export function sentencesOf(lines: string[]): string | null {
  const sentences = lines.flatMap((line) => {
    const text = line.replace(/^[•·▪*–-] /, "").replace(/[,;]$/, "");
    if (!/[\p{L}\p{N}]/u.test(text)) return [];
    return /[.!?:…。！？：]["'”’)]?$/.test(text) ? text : `${text}.`;
  });
  return sentences.join(" ") || null;
}

/** The value after `Key:` for the first of `keys` that is there. With no keys, all the pairs. */
export function findFeature(lines: string[], keys: string[]): unknown {
  const pairs = lines.flatMap((line) => {
    const sentences = line.split(/[.;] (?=[^:：.;]{1,40}[:：])/);
    return sentences.flatMap((sentence) => {
      // The colon of a URL or of a time of day does not end a key.
      const [, key, value] =
        /^(?:[•·▪*–-] )?([^:：]{1,60}?) ?(?:(?<!\d):(?!\/\/)|:(?= )|：) ?(.+)$/.exec(sentence) ?? [];
      return key && value ? [[key, value.replace(/(?<!\.\w)[.;]$/, "")] as const] : [];
    });
  });
  if (keys.length === 0) return pairs.length > 0 ? Object.fromEntries(pairs) : null;
  const found = keys.map((wanted) => pairs.find(([key]) => key.toLowerCase() === wanted.toLowerCase()));
  return found.find(Boolean)?.[1] ?? null;
}

function isMarkup(text: string, { from }: Table): boolean {
  return MARKUP.test(text) && !DECODED.test(String(from));
}

async function query(suffix: string, markup: string, { plugins }: ModelContext): Promise<unknown> {
  return (await plugins.query(`css: ${suffix}`)).run(Content.of(markup));
}

function fold(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}
