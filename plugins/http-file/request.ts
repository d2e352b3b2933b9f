import type { SourceFile } from "hail/plugin";
import { readAuthorization } from "./authorization.ts";
import { partsToKeys, readGraphql, readParts, withoutPercent } from "./body.ts";
import { applyDirectives, directiveValue } from "./directives.ts";
import { Draft } from "./draft.ts";
import { LATE } from "./late.ts";
import { isBlank, joinLines, slice, spanOf } from "./lines.ts";
import { readMessages } from "./messages.ts";
import type { Block, Field } from "./outline.ts";
import { KEYWORDS, SCHEME } from "./request-line.ts";
import { unwrap } from "./words.ts";

export function headerNamed({ headers }: Block, name: string): Field | undefined {
  return headers.find((header) => header.name.text.toLowerCase() === name);
}

export function writtenUrl({ url }: Block): string {
  return url.map(({ piece }) => piece.text).join("");
}

export function protocolOf(block: Block): "graphql" | "ws" | "grpc" | undefined {
  const marks = [directiveValue(block, "protocol"), headerNamed(block, "x-request-type")?.value.text];
  if (marks.some((mark) => mark?.toLowerCase() === "graphql")) return "graphql";
  return (
    KEYWORDS[block.method?.text.toUpperCase() ?? ""] ??
    (/^wss?:\/\//i.test(writtenUrl(block)) ? "ws" : undefined)
  );
}

/** The headers that are sent as written. The others say something about the request, or hail works them out. */
export function sentHeaders(block: Block): Field[] {
  const graphql = protocolOf(block) === "graphql";
  const absorbed: Record<string, (value: string) => unknown> = {
    authorization: readAuthorization,
    host: () => writtenUrl(block).startsWith("/"),
    // A length copied from somewhere is wrong as soon as the body changes.
    "content-length": () => true,
    "x-request-type": (value) => /^graphql$/i.test(value),
    "content-type": (value) => graphql && /^application\/graphql\s*(;|$)/i.test(value),
  };
  return block.headers.filter(({ name, value }) => {
    const key = name.text.toLowerCase();
    return !(Object.hasOwn(absorbed, key) && absorbed[key]?.(value.text));
  });
}

/** restcli allows quotes around a value. They are dropped where a header can have none. */
export function headerValue({ name, value }: Field): string {
  return /^(content-type|accept|authorization)$/i.test(name.text) ? unwrap(value.text) : value.text;
}

/** Maps a block that has a request onto the request schema. */
export function readRequest(source: SourceFile, block: Block): Draft {
  const draft = new Draft(source);
  draft.mark([], slice(block.url[0]?.line ?? { text: "", start: 0, end: 0 }));
  readTarget(block, draft);
  readHeaders(block, draft);
  applyDirectives(block.directives, block, draft);
  const key = draft.data.name === undefined ? "name" : "description";
  if (block.title && draft.data[key] === undefined) draft.set([key], block.title.text, block.title);
  if (block.body.length > 0) readBody(block, draft);
  return draft;
}

function readTarget(block: Block, draft: Draft): void {
  const at = spanOf(block.url.map(({ piece }) => piece));
  const protocol = protocolOf(block);
  const word = block.method?.text ?? "";
  const keyword = KEYWORDS[word.toUpperCase()];
  const posts = protocol === "grpc" || (protocol === "graphql" && (keyword || !word || /^get$/i.test(word)));
  draft.set(["method"], posts ? "POST" : keyword || !word ? "GET" : word, block.method ?? at);

  let url = withoutPercent(writtenUrl(block));
  const host = url.startsWith("/") ? headerNamed(block, "host")?.value.text.replace(/\/$/, "") : undefined;
  if (host) url = (/^[^/]*:8?443$/.test(host) && !keyword ? "https://" : "") + host + url;
  if ((keyword === "ws" || keyword === "grpc") && url.startsWith("{{")) {
    draft.set([LATE, "scheme"], keyword, at);
  } else if (keyword === "ws" || keyword === "grpc") {
    const scheme = /^wss$/i.test(word) ? "wss" : keyword;
    url = SCHEME.test(url) ? url.replace(/^http(?=s?:)/i, keyword) : `${scheme}://${url}`;
  }
  draft.set(["url"], url, at);

  const version = block.url.findLast((line) => line.version)?.version;
  const number = version && /^HTTP\/(1\.[01]|2)/i.exec(version.text)?.[1];
  if (version && number) draft.set(["httpVersion"], number, version);
  else if (version)
    block.notes.push({ at: version, message: `hail does not speak ${version.text}, so it uses HTTP/1.1` });
}

function readHeaders(block: Block, draft: Draft): void {
  for (const header of sentHeaders(block)) {
    const at = slice(header.line);
    draft.push("headers", [header.name.text, headerValue(header)], at);
    draft.mark(["headers", header.name.text], at);
  }
  for (const { name, value } of block.headers) {
    if (name.text.toLowerCase() !== "authorization") continue;
    const auth = readAuthorization(value.text);
    if (auth) draft.set(["auth"], auth, value);
    else if (/^basic\s.*\{\{/i.test(value.text)) draft.set([LATE, "basic"], true, value);
  }
}

function readBody(block: Block, draft: Draft): void {
  const { body, notes } = block;
  const at = spanOf(body);
  if (draft.data.body !== undefined || draft.data.bodyParts) {
    draft.fail(at, "a request has one body, but this has @body as well", "remove one");
  }
  const protocol = protocolOf(block);
  if (protocol === "ws") return readMessages(body, draft);
  const type = headerNamed(block, "content-type");
  const contentType = type ? headerValue(type) : "";
  const keys = partsToKeys(readParts(body, contentType));
  // Some files mark a request as GraphQL and then give it the finished JSON.
  if (protocol === "graphql" && !/^\s*\{\s*"/.test(joinLines(body))) {
    if (keys.body === undefined) {
      draft.set([LATE, "graphql"], true, at);
    } else {
      const graphql = readGraphql(body);
      const names = Array.from(graphql.query.matchAll(/^[ \t]*(?:query|mutation|subscription)[ \t]+(\w+)/gm));
      const operationName = directiveValue(block, "operation") || (names.length > 1 && names[0]?.[1]);
      return draft.set(["graphql"], { ...graphql, ...(operationName && { operationName }) }, at);
    }
  }
  for (const [key, value] of Object.entries(keys)) draft.set([key], value, at);

  const stray = body.find(
    ({ text }, index) =>
      /^(GET|POST|PUT|PATCH|DELETE) +(https?:|\{\{)/.test(text) &&
      isBlank(body[index - 1] ?? { ...at, text: "" }),
  );
  if (stray && !/^multipart|http/i.test(contentType)) {
    notes.push({
      at: stray,
      message: "this is sent as the body of the request above",
      hint: "put ### between two requests",
    });
  }
}
