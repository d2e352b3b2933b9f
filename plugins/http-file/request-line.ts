import { capture, slice, type Token } from "./lines.ts";

/** Words that stand in a method's place and name a protocol. */
export const KEYWORDS: Record<string, "graphql" | "ws" | "grpc" | undefined> = {
  GRAPHQL: "graphql",
  WEBSOCKET: "ws",
  WS: "ws",
  WSS: "ws",
  GRPC: "grpc",
};

/** These count in any letter case. Any other method must be in capitals, or it would be prose. */
export const METHOD =
  /^(GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS|TRACE|CONNECT|QUERY|PURGE|PROPFIND|PROPPATCH|MKCOL|GRAPHQL|WEBSOCKET|WSS?|GRPC)$/i;
export const SCHEME = /^[a-z][a-z\d+.-]*:\/\//i;
const ADDRESS =
  /^([a-z][a-z\d+.-]*:\/\/|\{\{[^{}]+\}\}|\/[^*]|\/$|:\d|\[[\da-f:]+\]|(localhost|[\w-]+(\.[\w-]+)+|[\w-]+(?=:\d))(:\d+|:\{\{[^{}]+\}\})?([/?]|\s+HTTP\/|$))/i;
const VERSION = /(?:^|\s)(HTTP\/[\d.]+(?: \(prior knowledge\))?)$/di;

/** One line's share of a URL, and the HTTP version if that follows it. */
export interface UrlLine {
  piece: Token;
  version?: Token;
}

export function readUrlLine(token: Token): UrlLine {
  const comment = token.text.search(/\s(#|\/\/\s)/);
  const rest = slice(token, 0, comment < 0 ? undefined : comment);
  const [version] = capture(rest, VERSION) ?? [];
  return { piece: version ? slice(rest, 0, version.start - rest.start) : rest, version };
}

/** Undefined for a line that is not a request line. */
export function readRequestLine(line: Token): (UrlLine & { method?: Token }) | undefined {
  const [method, rest] = capture(line, /^\s*([\w-]+|\{\{[^{}]+\}\})\s+(\S.*)$/ds) ?? [];
  if (method && rest) {
    const url = readUrlLine(rest);
    const { text } = url.piece;
    const capitals = /^[A-Z][A-Z\d_-]*$/.test(method.text);
    const known = METHOD.test(method.text);
    const isRequest = ADDRESS.test(text)
      ? known || capitals || method.text.startsWith("{{")
      : known && (/^\S*[/:?]/.test(text) || (capitals && /^\S+$/.test(text)));
    if (isRequest) return { ...url, method };
  }
  const url = readUrlLine(line);
  return ADDRESS.test(url.piece.text) ? url : undefined;
}

/** A query's next field, or as JetBrains has it, any indented part of the URL. */
export function continuesUrl(text: string, before: string): boolean {
  if (/^\s*[?&]|^\s+\/|^\s*HTTP\/[\d.]+\s*$/i.test(text)) return true;
  return /[?&]$/.test(before) && /^\s*[^\s:="]+=/.test(text);
}
