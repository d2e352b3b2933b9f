import type { Table } from "hail/plugin";
import { joinLines, type Token } from "./lines.ts";

export type Part = string | { file: string; template?: boolean; encoding?: string };

/** `< path` or `<@encoding path`. A line of XML such as `< a >` is not one. */
const INCLUDE = /^\s*<(?:(@)(?:([\w-]+)(?=\s))?)?(?:\s+|(?=\.{1,2}[\\/]))([^\s<>][^<>]*)$/;

export const FORM_TYPE = /x-www-form-urlencoded/i;

function readInclude(text: string): Exclude<Part, string> | undefined {
  const [, template, encoding, file] = INCLUDE.exec(text) ?? [];
  if (file === undefined) return undefined;
  return { file: file.trim(), ...(template && { template: true }), ...(encoding && { encoding }) };
}

/** A body's text and files. Its line ends depend on its type, never on how the file was saved. */
export function readParts(lines: Token[], contentType: string): Part[] {
  const multipart = /^multipart\//i.test(contentType);
  const lineEnd = multipart ? "\r\n" : "\n";
  const files = lines.map(({ text }) => readInclude(text));
  if (
    FORM_TYPE.test(contentType) &&
    !files.some(Boolean) &&
    !/^\s*(\{(?!\{)|\[)/.test(lines[0]?.text ?? "")
  ) {
    return [joinForm(lines)];
  }
  const parts: Part[] = [""];
  const add = (text: string): unknown => parts.push(parts.pop() + text);
  lines.forEach(({ text }, index) => {
    const file = files[index];
    const isLast = index === lines.length - 1;
    if (file) parts.push(file, "");
    // Space that strays after a boundary or on a blank line would break the framing.
    else add(multipart && /^(--|\s*$)/.test(text) ? text.trimEnd() : isLast ? text.trimEnd() : text);
    if (!isLast || (!file && (multipart || /nd-?json|jsonl/i.test(contentType)))) add(lineEnd);
  });
  // A blank line between a file and the next boundary is layout. Sent, it would be added to the file.
  const tidy = (part: Part, index: number): Part =>
    multipart && index > 0 && typeof part === "string" ? part.replace(/^(\r\n)+(?=\r\n--)/, "") : part;
  return parts.map(tidy).filter((part) => part !== "");
}

export function partsToKeys(parts: Part[]): Table {
  const [only] = parts;
  if (parts.length > 1 || only === undefined) return { bodyParts: parts };
  if (typeof only === "string") return { body: only };
  return only.template ? { bodyParts: parts } : { bodyFile: only.file };
}

/** Fields may stand one to a line, with the `&` at either end and spaces around the `=`. */
function joinForm(lines: Token[]): string {
  let text = "";
  let open = true;
  for (const line of lines.map((each) => each.text.trim()).filter(Boolean)) {
    const joint = open || line.startsWith("&") ? "" : line.includes("=") ? "&" : "\n";
    text += joint + line;
    open = line.endsWith("&");
  }
  const trimField = (field: string): string => {
    const at = field.indexOf("=");
    return at < 0 ? field.trim() : `${field.slice(0, at).trim()}=${field.slice(at + 1).trim()}`;
  };
  return withoutPercent(text.split("&").map(trimField).join("&")).replace(
    /\{\{[^{}\n]*\}\}|([^\x21-\x7e]+)/g,
    (all, unsafe) => (unsafe ? encodeURIComponent(all.toWellFormed()) : all),
  );
}

/** REST Client's `{{%name}}` asks for the percent-encoding that a value gets here anyway. */
export function withoutPercent(text: string): string {
  return text.replace(/\{\{\s*%(?=[^{}]+\}\})/g, "{{");
}

/** JSON after the operation, or one variable after a blank line, is its variables. */
const VARIABLES = /(?<=\})[ \t]*\n(\s*(?=\{\s*("[^"\n]*"\s*:|\}\s*$))|[ \t]*\n\s*(?=\{\{[^{}]+\}\}\s*$))/;

export function readGraphql(lines: Token[]): { query: string; variables?: string } {
  const text = joinLines(lines).trim();
  const split = VARIABLES.exec(text);
  if (!split) return { query: text };
  return { query: text.slice(0, split.index), variables: text.slice(split.index + split[0].length) };
}
