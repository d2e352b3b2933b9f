import { type Element, isTag, type ParentNode } from "domhandler";
import { Content, type ContentOrigin, RequestError } from "hail/plugin";
import { parseHtml, parseHtmlFragment, parseXml } from "./parse.ts";
import { outerMarkup, type Reading } from "./read.ts";
import { compileSelector } from "./select.ts";

interface Parsed {
  root: ParentNode;
  isXml: boolean;
  /** The origin of its parts, whose URL follows `<base href>`. */
  origin?: ContentOrigin;
}

const parsed = new WeakMap<Content, Parsed>();
const selectBase = compileSelector("base[href]");

/** Most parts only meet CSS queries, so their markup is written when something else asks for it. */
class Part extends Content {
  private markup: string | undefined;

  constructor(
    private readonly reading: Reading,
    origin: ContentOrigin,
  ) {
    super("", reading.isXml ? "application/xml" : "text/html", origin);
  }

  override text(): string {
    this.markup ??= outerMarkup(this.reading);
    return this.markup;
  }
}

/** Parses once for each `Content`, however many queries read it. */
export function documentOf(input: Content): Parsed {
  const document = parsed.get(input) ?? parse(input);
  parsed.set(input, document);
  return document;
}

/** A match as a source of its own. It shares the parsed tree, unless something in it is left out. */
export function partOf(whole: Content, reading: Reading): Content {
  const document = documentOf(whole);
  const { isXml } = document;
  document.origin ??= { ...whole.origin, url: baseOf(document, whole.origin.url) };
  const part = new Part(reading, document.origin);
  const copy = (): ParentNode => (isXml ? parseXml : parseHtmlFragment)(part.text());
  parsed.set(part, { ...document, root: reading.omitted.size === 0 ? reading.node : copy() });
  return part;
}

function baseOf({ root, isXml }: Parsed, url: URL | undefined): URL | undefined {
  const base: Element | undefined = isXml ? undefined : selectBase(root, false).find(isTag);
  return (base && URL.parse(base.attribs.href ?? "", url?.href)) ?? url;
}

function parse(input: Content): Parsed {
  const text = markupOf(input);
  if (isXml(input, text)) return { root: parseXml(text), isXml: true };
  const isFragment = input.isValue && !/<(!doctype|html|head|body)[\s>]/i.test(text.slice(0, 1024));
  return { root: isFragment ? parseHtmlFragment(text) : parseHtml(text), isXml: false };
}

function markupOf(input: Content): string {
  if (input.isBinary) throw new RequestError("a CSS query needs HTML or XML, but the body is binary");
  if (!input.isValue && !(input.mediaType.endsWith("json") && input.isJson)) return input.text();
  const value = input.json() ?? "";
  if (typeof value === "string") return value;
  throw new RequestError("a CSS query needs HTML or XML, but it was given JSON", {
    hint: "leave out css: to query it with JMESPath",
  });
}

/** The content type decides. Without a telling one, the first tag does. */
function isXml({ mediaType, isValue }: Content, text: string): boolean {
  if (mediaType.includes("html")) return false;
  if (/[/+]xml$/.test(mediaType)) return true;
  const start = text.slice(0, 1024);
  if (/<(!doctype html|html)[\s>]/i.test(start)) return false;
  return /^\s*<(\?xml|rss|feed|\w+:\w+)[\s>]/.test(start) || (isValue && text.includes("<![CDATA["));
}
