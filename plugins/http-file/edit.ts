import { displayPath, isTable, type Pair, SourceFile, type Table, UsageError } from "hail/plugin";
import { readAuthorization } from "./authorization.ts";
import { FORM_TYPE } from "./body.ts";
import { directiveValue, kindOf } from "./directives.ts";
import { cannotSay, toPairs, withParams } from "./encode.ts";
import { type Line, slice } from "./lines.ts";
import { type Block, type Field, outline } from "./outline.ts";
import { applySplices, insertLines, lineEndOf, patchLines, removeLine, type Splice } from "./patch.ts";
import { headerNamed, headerValue, protocolOf, readRequest, sentHeaders, writtenUrl } from "./request.ts";
import { continuesUrl, KEYWORDS } from "./request-line.ts";
import {
  contentTypeIn,
  oneLine,
  withContentType,
  writeDirectives,
  writeHeader,
  writeName,
  writeRequest,
  writeRequestLine,
  writeUrl,
} from "./stringify.ts";
import { BODY_KEYS, writeBody } from "./write-body.ts";

/** A request as it stands in the file now. */
interface Current {
  block: Block;
  data: Table;
  first: Line;
}

export function appendRequest({ text }: SourceFile, request: Table): string {
  const lineEnd = lineEndOf(text);
  const gap =
    text.trim() === "" || text.endsWith(lineEnd + lineEnd) ? "" : text.endsWith(lineEnd) ? "\n" : "\n\n";
  return text + (gap + writeRequest(request)).replaceAll("\n", lineEnd);
}

/** Changes only the lines whose meaning differs, so comments, order and line ends stay. */
export function editRequest(source: SourceFile, index: number, changes: Table): string {
  const lineEnd = lineEndOf(source.text);
  const unended = !/[\r\n]$/.test(source.text);
  let text = unended ? source.text + lineEnd : source.text;
  const read = (): Current => {
    const file = new SourceFile(source.path, text);
    const block = outline(file).filter(({ url }) => url.length > 0)[index];
    if (!block?.url[0])
      throw new UsageError(`${displayPath(source.path)} has no request number ${index + 1}`);
    return { block, data: readRequest(file, block).data, first: block.url[0].line };
  };
  // Each step reads the file afresh, so no two steps' offsets can cross.
  const step = (change: (current: Current) => Splice[]): void => {
    text = applySplices(text, change(read()));
  };
  const { method, url, params, headers, ...others } = changes;
  if ("url" in changes || params)
    step((current) => editUrl(current, withParams(String(url ?? current.data.url), params)));
  if ("method" in changes) step((current) => editMethod(current, String(method ?? "GET")));
  if ("headers" in changes) step((current) => editHeaders(current, toPairs(headers)));
  if (BODY_KEYS.some((key) => key in changes)) {
    const pairs = toPairs(read().data.headers);
    const { contentType, exact, lines } = writeBody(changes, contentTypeIn(pairs));
    if (contentType) step((current) => editHeaders(current, withContentType(pairs, contentType)));
    step((current) => [
      ...editDirectives(current, "body", exact ? [`# @body ${exact}`] : []),
      ...editBody(current, lines, changes),
    ]);
  }
  for (const [key, value] of Object.entries(others).filter(([each]) => !BODY_KEYS.includes(each))) {
    step((current) => (key === "name" ? editName(current, value) : editKey(current, key, value)));
  }
  read();
  return unended ? text.slice(0, -lineEnd.length) : text;
}

function editMethod({ block, data }: Current, wanted: string): Splice[] {
  const method = wanted.includes("{{") ? wanted : wanted.trim().toUpperCase();
  if (method.toUpperCase() === String(data.method).toUpperCase()) return [];
  if (KEYWORDS[block.method?.text.toUpperCase() ?? ""])
    cannotSay(`a ${block.method?.text} request sent by ${method}`);
  writeRequestLine(method, "http://h");
  const start = block.url[0]?.piece.start ?? 0;
  return [block.method ? { ...block.method, text: method } : { start, end: start, text: `${method} ` }];
}

/** A URL on several lines keeps the lines that did not change. */
function editUrl({ block, data, first }: Current, wanted: string): Splice[] {
  if (wanted === data.url) return [];
  const written = writtenUrl(block);
  // The Host header, or the scheme that a keyword implies.
  const implied = String(data.url).endsWith(written) ? String(data.url).slice(0, -written.length) : "";
  const keepsImplied = wanted.startsWith(implied + (written.startsWith("/") ? "/" : ""));
  const url = spelledAs(wanted.slice(keepsImplied ? implied.length : 0));
  const host = written.startsWith("/") && !keepsImplied ? headerNamed(block, "host") : undefined;
  const splices = host ? [removeLine(host.line)] : [];

  const [head, ...rest] = block.url.filter(({ piece }) => piece.text);
  if (!head) return [];
  const version = rest.find((each) => each.version)?.version;
  const trailing = /[?&]$/.test(head.piece.text);
  const inQuery = rest.every(({ piece }) => trailing || /^[?&]/.test(piece.text));
  const fields = rest.length > 0 && inQuery ? url.split(trailing ? /(?<=[?&])/ : /(?=[?&])/) : [url];
  // A line of several fields stays one line.
  const take = (count: number): string => fields.splice(0, count).join("");
  const opening = take(Math.max(1, head.piece.text.split(trailing ? /(?<=[?&])/ : /(?=[?&])/).length));
  const fits = fields.every((field, index) => continuesUrl(` ${field}`, fields[index - 1] ?? opening));
  const start = fits ? opening : opening + take(fields.length);
  writeRequestLine(block.method?.text ?? "GET", start);
  const method = block.method || /^(\w+:\/\/|\{\{|\/)/.test(start) ? "" : "GET ";
  splices.push({
    ...head.piece,
    text: method + start + (version && fields.length === 0 ? ` ${version.text}` : ""),
  });

  const indent = /^\s*/.exec(rest[0]?.line.text ?? "")?.[0];
  const lines = fields.map(
    (field, index) => indent + field + (version && index === fields.length - 1 ? ` ${version.text}` : ""),
  );
  const old = rest.map((each) => ({
    line: each.line,
    meaning: indent + each.piece.text + (each.version ? ` ${each.version.text}` : ""),
  }));
  return [...splices, ...patchLines(old, lines, first.next)];
}

/** Plain spaces may stay as they were typed. */
function spelledAs(url: string): string {
  return /\s(#|\/\/|HTTP\/|[?&])|[?&]\s|[^\S ]/i.test(url) ? writeUrl(url) : url.trim();
}

function endOfHead({ url, headers }: Block): number {
  return (headers.at(-1) ?? url.at(-1))?.line.next ?? 0;
}

function editHeaders({ block }: Current, wanted: Pair[]): Splice[] {
  const sent = sentHeaders(block);
  const names = new Set(wanted.map(([name]) => name.toLowerCase()));
  // One that stands for something else, such as auth, stays unless it is given again.
  const old = block.headers.filter(
    (header) => sent.includes(header) || names.has(header.name.text.toLowerCase()),
  );
  const meaning = (header: Field): string => `${header.name.text}: ${headerValue(header)}`.trim();
  return patchLines(
    old.map((header) => ({ line: header.line, meaning: meaning(header) })),
    wanted.map(writeHeader),
    endOfHead(block),
  );
}

function editBody({ block, data }: Current, wanted: string[], changes: Table): Splice[] {
  const protocol = protocolOf(block);
  const kind = changes.graphql ? "graphql" : changes.messages ? "ws" : undefined;
  if (kind ? protocol !== kind : protocol === "ws" && wanted.length > 0)
    cannotSay("this kind of body in this kind of request");
  const operation = isTable(changes.graphql) && changes.graphql.operationName;
  if (
    operation &&
    operation !== (data.graphql as Table | undefined)?.operationName &&
    operation !== directiveValue(block, "operation")
  ) {
    cannotSay("a new operationName that is not typed there", `add # @operation ${operation} to the request`);
  }
  const { body } = block;
  const [first] = body;
  const end = endOfHead(block);
  if (!first) return wanted.length > 0 ? [insertLines(end, ["", ...wanted])] : [];
  if (wanted.join("\n") === data.body) return [];
  if (wanted.length === 0) {
    const gap = first.start - end <= 2;
    return [...(gap ? [{ start: end, end: first.start, text: "" }] : []), ...body.map(removeLine)];
  }
  const gap = first.start === end && wanted[0] !== first.text ? [insertLines(end, [""])] : [];
  const isForm =
    FORM_TYPE.test(contentTypeIn(toPairs(data.headers)) ?? "") && body.length > 1 && wanted.length === 1;
  if (!isForm)
    return [
      ...gap,
      ...patchLines(
        body.map((line) => ({ line, meaning: line.text })),
        wanted,
        end,
      ),
    ];
  const fields = wanted.join("").split(slice(first).text.endsWith("&") ? /(?<=&)/ : /(?=&)/);
  const old = body.map((line) => ({ line, meaning: line.text.trim().replace(/ ?([=&]) ?/g, "$1") }));
  return [...gap, ...patchLines(old, fields, end)];
}

function editDirectives({ block, first }: Current, key: string, wanted: string[]): Splice[] {
  const old = block.directives
    .filter(
      (directive) =>
        kindOf(directive)?.path[0] === key && (key !== "body" || /^["[]/.test(directive.value.text)),
    )
    .map(({ line, name, value }) => ({ line, meaning: `# @${name.text} ${value.text}`.trim() }));
  return patchLines(old, wanted, first.start);
}

function editKey(current: Current, key: string, value: unknown): Splice[] {
  if (Bun.deepEquals(current.data[key], value)) return [];
  const spelled =
    key === "auth"
      ? current.block.headers.filter(
          (header) => /^authorization$/i.test(header.name.text) && readAuthorization(header.value.text),
        )
      : [];
  return [
    ...spelled.map(({ line }) => removeLine(line)),
    ...editDirectives(current, key, writeDirectives(key, value)),
  ];
}

function editName(current: Current, name: unknown): Splice[] {
  const { block, data } = current;
  if (name === data.name) return [];
  const [title = "", directive] = writeName(name);
  if (block.separator && !directive && directiveValue(block, "name") === undefined) {
    return [{ start: block.separator.start, end: block.separator.end, text: title }];
  }
  return editDirectives(current, "name", name ? [directive ?? oneLine(`# @name ${name}`, "a name")] : []);
}
