import { Content, type ModelContext, type Table } from "hail/plugin";
import { sourceOf } from "../sources.ts";

const MARKUP = /<\/?[a-z][\w:-]*(\s[^<>]*)?\/?>|&(#\w+|[a-z]\w+);/i;
const HTML_TAG = /<\/[a-z]\w*>|<(br|p|li|img)\b[^<>]*>/i;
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
  return isMarkup(text, options)
    ? String(await query("::text", markupOf(text, options, model), model))
    : fold(text);
}

/** A value's visible text, a line for each block element or line break. */
export async function linesOf(value: unknown, options: Table, model: ModelContext): Promise<string[]> {
  if (typeof value === "object") return [];
  const text = String(value);
  if (!isMarkup(text, options)) return text.split(/[\r\n]+/).flatMap((line) => fold(line) || []);
  const lines = (await query("::lines", markupOf(text, options, model), model)) as string[];
  if (!isFromXml(options, model)) return lines;
  // Feeds carry HTML as an element's text, escaped or in CDATA.
  const inner = lines.map((line) => (HTML_TAG.test(line) ? query("::lines", Content.of(line), model) : line));
  return (await Promise.all(inner)).flat() as string[];
}

/** The address that an element links to, or else its text. Any other value is an address already. */
export async function linkOf(text: string, options: Table, model: ModelContext): Promise<string> {
  if (!/^\s*<.*>\s*$/s.test(text) || !isMarkup(text, options)) return text;
  const markup = markupOf(text, options, model);
  const link = (await query("*::href", markup, model)) ?? (await query("*::src", markup, model));
  return String(link ?? (await query("::text", markup, model)) ?? "");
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

/** Read as HTML, the children of an XML element would run together. */
function markupOf(text: string, options: Table, model: ModelContext): Content {
  return isFromXml(options, model) ? new Content(text, "application/xml; charset=utf-8") : Content.of(text);
}

function isFromXml({ from, source }: Table, model: ModelContext): boolean {
  if (!/^\s*css:/.test(String(from))) return false;
  const document = sourceOf(model, source);
  if (document.mediaType.includes("html") || document.isValue) return false;
  return (
    document.mediaType.endsWith("xml") ||
    /^\s*<(\?xml|rss|feed)\b(?!.*<html)/is.test(document.text().slice(0, 1024))
  );
}

async function query(css: string, markup: Content, { plugins }: ModelContext): Promise<unknown> {
  return (await plugins.query(`css: ${css}`)).run(markup);
}

function fold(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}
