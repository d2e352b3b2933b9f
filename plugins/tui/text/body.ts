import type { Content } from "hail/plugin";
import { pace } from "../runtime/pace.ts";
import { clean } from "./cells.ts";
import { HIGHLIGHT, type Language, languageOf } from "./highlight.ts";
import { LineIndex, type Place, type Splitter, splitJson, splitText, splitXml } from "./line-index.ts";
import { type Lines, styledLines } from "./lines.ts";
import { cyan, dim } from "./style.ts";

/** A body, ready to be shown. It has no `lines` when it is binary. */
export interface Body {
  content: Content;
  language: Language;
  lines: Lines | undefined;
}

/** Up to this size, JSON is checked before it is indented. */
const CHECKED_BYTES = 2 ** 20;

interface Layout {
  split: Splitter;
  format(raw: string, place: Place): string;
}

const AS_IT_CAME: Layout = { split: splitText, format: (raw) => raw.replace(/\r?\n$/, "") };

const INDENTED_XML: Layout = {
  split: splitXml,
  format: (raw, { depth }) => "  ".repeat(Math.max(0, depth - Number(raw.startsWith("</")))) + raw.trimEnd(),
};

const INDENTED_JSON: Layout = {
  split: splitJson,
  format(raw, { depth, inString }) {
    const text = `${inString ? '"' : ""}${raw}`.replace(/"(?:[^"\\]|\\.?)*"?|[ \t\r\n]+|:/gs, (token) =>
      token === ":" ? ": " : token.startsWith('"') ? token : "",
    );
    return "  ".repeat(Math.max(0, depth - Number(/^[\]}]/.test(text)))) + text.slice(Number(inString));
  },
};

function layoutOf(content: Content, language: Language, start: string): Layout {
  if (language === "xml" && !/\n\s*</.test(start.replace(/^<\?.*?\?>\s*/, ""))) return INDENTED_XML;
  if (language !== "json") return AS_IT_CAME;
  const isJson = content.bytes.length > CHECKED_BYTES ? /^\s*["[{]/.test(start) : content.isJson;
  return isJson ? INDENTED_JSON : AS_IT_CAME;
}

/** Finds the lines of a body, a slice at a time, so that keys are answered meanwhile. */
export async function readBody(content: Content, signal: AbortSignal): Promise<Body> {
  if (content.isBinary) return { content, language: "text", lines: undefined };
  const utf8 = content.charset === "utf-8" ? content.bytes : Buffer.from(content.text());
  const bom = utf8[0] === 0xef && utf8[1] === 0xbb && utf8[2] === 0xbf ? 3 : 0;
  const bytes = Buffer.from(utf8.buffer, utf8.byteOffset + bom, utf8.length - bom);
  const start = bytes.toString("utf8", 0, 1024);
  const language = languageOf(content.mediaType, start);
  const layout = layoutOf(content, language, start);
  const index = new LineIndex(bytes, layout.split);
  const rest = pace(signal);
  while (index.advance(2 ** 17)) await rest();

  const raw = (from: number, to: number): string =>
    bytes.toString("utf8", index.at(from).offset, index.at(to).offset);
  const text = (line: number): string => clean(layout.format(raw(line, line + 1), index.at(line)));
  const styled = (line: number): string => {
    if (!index.at(line).inString) return HIGHLIGHT[language](text(line));
    // The rest of a long string is coloured as if its quote were still there.
    return text(line).replace(
      /^( *)(.*)/s,
      (_, indent, tail) => indent + HIGHLIGHT.json(`"${tail}`).replace('"', ""),
    );
  };
  return { content, language, lines: { first: 0, end: index.count, numbered: true, raw, text, styled } };
}

/** Offsets, hex and ASCII, with as many bytes to a row as fit. */
export function hexLines(bytes: Uint8Array, width: number): Lines {
  const size = [16, 8].find((each) => 11 + each * 4 <= width) ?? 4;
  const styled = (line: number): string => {
    const row = Buffer.from(bytes.subarray(line * size, (line + 1) * size));
    const hex = row.toString("hex").replace(/../g, "$& ");
    const ascii = row.toString("latin1").replace(/[^ -~]/g, ".");
    return `${dim((line * size).toString(16).padStart(8, "0"))}  ${hex.padEnd(size * 3)} ${cyan(ascii)}`;
  };
  return styledLines(0, Math.ceil(bytes.length / size), styled);
}
