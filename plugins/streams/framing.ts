import { Content } from "hail/plugin";

/** How bytes divide into events. `json` is `lines`, except that an indented document stays in one piece. */
export type Framing = "sse" | "json" | "lines" | "none";

/** The framing of a content type that streams without being told to. */
export function declaredFraming(contentType: string): Framing | undefined {
  if (/^\s*text\/event-stream\b/i.test(contentType)) return "sse";
  return /^\s*application\/(x-ndjson|ndjson|jsonl|stream\+json)\b/i.test(contentType) ? "json" : undefined;
}

/** The framing of any other response, from its first line. */
export function guessedFraming(contentType: string, start: Uint8Array): Framing {
  const content = new Content(start, contentType);
  if (content.isBinary || content.charset.startsWith("utf-16")) return "none";
  if (/^\s*(data|event|id|retry)?:/.test(content.text())) return "sse";
  return content.mediaType.includes("json") ? "json" : "lines";
}
