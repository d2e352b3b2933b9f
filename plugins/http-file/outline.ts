import type { SourceFile } from "hail/plugin";
import {
  COMMENT,
  capture,
  fail,
  isBlank,
  type Line,
  SEPARATOR,
  slice,
  splitLines,
  type Token,
  trimBlank,
  VARIABLE,
} from "./lines.ts";
import { continuesUrl, METHOD, readRequestLine, readUrlLine, type UrlLine } from "./request-line.ts";
import { type Note, withoutScripts } from "./scripts.ts";

/** A header, a directive or a variable. */
export interface Field {
  line: Line;
  name: Token;
  value: Token;
}

/** The lines from one `###` to the next, sorted by what they are. It has a request if it has a `url`. */
export interface Block {
  separator?: Line;
  title?: Token;
  directives: Field[];
  variables: Field[];
  method?: Token;
  url: (UrlLine & { line: Line })[];
  headers: Field[];
  /** Without comments, scripts and the blank lines around it. */
  body: Line[];
  notes: Note[];
}

export interface Section {
  separator?: Line;
  title?: Token;
  lines: Line[];
}

const DIRECTIVE = /^\s*(?:#+|\/\/+)\s*@([\w.-]+)(?::|\s*=(?!=)|\s|$)(.*)$/ds;
const HEADER = /^\s*((?:\{\{[^{}]*\}\}|[^\s:{}"<[])+)\s*:(.*)$/ds;
const BODY_START = /^\s*(\{(?!\{)|[[<]|--|===)/;

function field(line: Line, pattern: RegExp): Field | undefined {
  const [name, value] = capture(line, pattern) ?? [];
  return name && value && { line, name, value };
}

export function readDirective(line: Line): Field | undefined {
  return field(line, DIRECTIVE);
}

export function splitSections(text: string): Section[] {
  const sections: Section[] = [{ lines: [] }];
  for (const line of splitLines(text)) {
    const last = sections.at(-1) as Section;
    if (!SEPARATOR.test(line.text)) {
      last.lines.push(line);
      continue;
    }
    const from = line.text.search(/[^#\s]|$/);
    const title = slice(line, from, Math.max(from, line.text.search(/\s#{3,}\s*$|$/)));
    // In a banner, the name stands between two bare separators.
    const above = last.lines.length === 0 ? last.title : undefined;
    sections.push({ separator: line, title: /[\p{L}\p{N}]/u.test(title.text) ? title : above, lines: [] });
  }
  return sections;
}

export function outline(source: SourceFile): Block[] {
  return splitSections(source.text).map((section) => readBlock(source, section));
}

export function readBlock(source: SourceFile, { separator, title, lines }: Section): Block {
  const block: Block = {
    separator,
    title,
    directives: [],
    variables: [],
    url: [],
    headers: [],
    body: [],
    notes: [],
  };
  const content = withoutScripts(source, lines, block.notes).filter((line) => {
    if (!COMMENT.test(line.text)) return true;
    const directive = readDirective(line);
    if (directive) block.directives.push(directive);
    return false;
  });
  const takeVariable = (line: Line): boolean => {
    const variable = field(line, VARIABLE);
    return Boolean(variable && block.variables.push(variable));
  };
  const first = findRequest(source, content, block, takeVariable);
  if (first < 0) return block;

  let index = first + 1;
  for (let line = content[index]; line && !isBlank(line); line = content[++index]) {
    if (block.headers.length === 0 && continuesUrl(line.text, block.url.at(-1)?.piece.text ?? "")) {
      block.url.push({ ...readUrlLine(line), line });
    } else if (BODY_START.test(line.text)) break;
    else if (!takeVariable(line)) addHeader(source, line, block);
  }
  // A variable that takes a value from the response is often written under its request.
  const rest = content.slice(index);
  const end = rest.findLastIndex((line) => !isBlank(line) && !VARIABLE.test(line.text)) + 1;
  rest.slice(end).forEach(takeVariable);
  block.body = trimBlank(rest.slice(0, end));
  return block;
}

function findRequest(
  source: SourceFile,
  lines: Line[],
  block: Block,
  takeVariable: (line: Line) => boolean,
): number {
  let skipping = false;
  for (const [index, line] of lines.entries()) {
    if (isBlank(line) || takeVariable(line)) continue;
    const at = slice(line);
    // A pasted response.
    if (/^HTTP\/[\d.]+ \d/.test(at.text)) break;
    if (/^curl\s/i.test(at.text)) {
      block.notes.push({
        at,
        message: "this curl command is skipped",
        hint: "hail import turns it into a request",
      });
      break;
    }
    if (/^<\s*\S+\.[cm]?js$/.test(at.text)) {
      block.notes.push({ at, message: "this script is not run" });
      continue;
    }
    const request = readRequestLine(line);
    if (request) {
      block.method = request.method;
      block.url.push({ ...request, line });
      return index;
    }
    if (METHOD.test(readUrlLine(at).piece.text) && /^[A-Z]{3}/.test(at.text)) {
      fail(source, at, "this request has no URL", "write it after the method, on the same line");
    }
    const hint = at.text.startsWith("@")
      ? "a variable is written @name = value, and a directive # @name value"
      : "a request starts like GET https://example.com, and a comment with #";
    if (!skipping) block.notes.push({ at, message: "this is not a request line, so it is skipped", hint });
    skipping = true;
  }
  return -1;
}

function addHeader(source: SourceFile, line: Line, { headers, notes }: Block): void {
  const header = field(line, HEADER);
  const last = headers.at(-1);
  const at = slice(line);
  const hint = "write Name: value, or put a blank line before the body";
  if (header) {
    headers.push(header);
  } else if (last && /^\s/.test(line.text) && !/^\s/.test(last.line.text)) {
    last.value = {
      ...last.value,
      text: last.value.text ? `${last.value.text} ${at.text}` : at.text,
      end: at.end,
    };
    last.line = { ...last.line, end: line.end, next: line.next };
  } else if (/^[!#$%&'*+.^_`|~\w-]+$/.test(at.text)) {
    fail(source, at, "this is not a header", hint);
  } else {
    // No header can have this name, so this one request is refused and the file's others still run.
    notes.push({ at, message: "this is not a header", hint });
    headers.push({ line, name: at, value: slice(line, line.text.length) });
  }
}
