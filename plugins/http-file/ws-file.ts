import type { Document, SourceFile, Table } from "hail/plugin";
import { toSeconds } from "./directive-kinds.ts";
import type { Draft } from "./draft.ts";
import { COMMENT, capture, fail, isBlank, joinLines, slice, type Token, trimBlank } from "./lines.ts";
import { readBlock, readDirective, type Section, splitSections } from "./outline.ts";
import { assemble } from "./parse.ts";
import { readRequest } from "./request.ts";

const CONNECT = /^\s*WEBSOCKET(\s|$)/i;
/** In a message of several lines, `<a>` is its text and `< ` is the next step. */
const STEP = /^\s*(>|<(?=\s|$))(.*)$/ds;

/** restcli's format: a `WEBSOCKET` line with headers, then `###` steps of `> send` and `<` receive. */
export function parseWs(source: SourceFile): Document {
  const sections = splitSections(source.text);
  const first = sections.findIndex(({ lines }) => lines.some(({ text }) => CONNECT.test(text)));
  const head = sections[first];
  const opening = head?.lines.find(({ text }) => CONNECT.test(text));
  if (!head || !opening) {
    fail(
      source,
      { start: 0, end: 1 },
      "the file has no WEBSOCKET line",
      "start it like WEBSOCKET ws://localhost:8080",
    );
  }
  const found = head.lines.findIndex(({ text, start }) => start > opening.start && STEP.test(text));
  const split = found < 0 ? head.lines.length : found;
  // restcli allows blank lines among the headers. JetBrains' script starts after one.
  const jetBrains = head.lines.some(({ text }) => /^\s*(===|\{(?!\{))/.test(text)) && found < 0;
  const connection = [
    ...sections.slice(0, first).flatMap(({ lines }) => lines),
    ...head.lines.slice(0, split),
  ];
  const block = readBlock(source, {
    ...head,
    lines: connection.filter((line) => jetBrains || !isBlank(line)),
  });
  if (block.url.length === 0) fail(source, slice(opening), "the WEBSOCKET line has no valid URL");
  const draft = readRequest(source, block);
  for (const section of [{ lines: head.lines.slice(split) }, ...sections.slice(first + 1)])
    readSteps(section, draft);
  return assemble(source, [block], [draft]);
}

function readSteps({ title, lines }: Section, draft: Draft): void {
  const name = title && { name: title.text };
  const settings: { type?: string; timeout?: number } = {};
  let open: { mark: Token; type?: string; lines: Token[] } | undefined;
  const close = (): void => {
    if (open?.mark.text === ">") {
      const send = joinLines(trimBlank(open.lines)).trimEnd();
      draft.push("messages", given({ ...name, send, type: open.type }), open.mark);
    }
    open = undefined;
  };
  for (const line of lines) {
    const [mark, rest] = capture(line, STEP) ?? [];
    if (mark && rest) {
      close();
      const block = /^(json|text|)$/.test(rest.text);
      open = { mark, type: (block && rest.text) || settings.type, lines: block ? [] : [rest] };
      // What follows `<` shows the reader what will come. It is not compared.
      if (mark.text === "<")
        draft.push("messages", given({ ...name, expect: "", timeout: settings.timeout }), mark);
      if (!block || (mark.text === "<" && !rest.text)) close();
    } else if (COMMENT.test(line.text)) {
      const { name: key, value } = readDirective(line) ?? {};
      if (value && /^type$/i.test(key?.text ?? "")) settings.type = value.text.toLowerCase();
      if (value && /^timeout$/i.test(key?.text ?? "")) settings.timeout = toSeconds(value.text, value, draft);
    } else if (open) {
      open.lines.push(line);
    } else if (!isBlank(line)) {
      const hint = "start it with > to send it; for a message of several lines, put > on a line above it";
      draft.fail(
        slice(line),
        "this line is not part of a step",
        CONNECT.test(line.text) ? "a .ws file has one connection" : hint,
      );
    }
  }
  close();
}

function given(step: Table): Table {
  return Object.fromEntries(Object.entries(step).filter(([, value]) => value !== undefined));
}
