/** Browsers look at 1,024 bytes first, but start again when a later `<meta>` disagrees. */
const SEARCHED_BYTES = 64 * 1024;
const TAGS = /<!--[\s\S]*?(?:-->|$)|<(script|style|title)\b[\s\S]*?(?:<\/\1|$)|<meta[\s/]([^<>]*)/gi;
const ATTRIBUTE = /([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))/g;
const PARAMETER = /charset\s*=\s*["']?([\w:.-]+)/i;

/** The encoding that a browser would read a body in: from its BOM, its content type, or its own declaration. */
export function charsetOf(bytes: Uint8Array, contentType: string, mediaType: string): string {
  const [a, b] = bytes;
  if (a === 0xef && b === 0xbb) return "utf-8";
  if (a === 0xff && b === 0xfe) return "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  const named = encodingOf(PARAMETER.exec(contentType)?.[1]);
  if (named || !/html|xml|^$/.test(mediaType)) return named ?? "utf-8";

  const start = Buffer.from(bytes.subarray(0, SEARCHED_BYTES)).toString("latin1");
  const isHtml = mediaType === "text/html" || (!mediaType && /^\s*<(?!\?xml)/.test(start));
  const declared =
    (isHtml ? metaEncoding(start) : undefined) ??
    encodingOf(/^\s*<\?xml[^>]+encoding\s*=\s*["']([\w:.-]+)/.exec(start)?.[1]);
  if (declared === "x-user-defined") return "windows-1252";
  // A declaration that could be read as ASCII cannot be true about UTF-16.
  if (declared) return declared.startsWith("utf-16") ? "utf-8" : declared;
  return isHtml && !isUtf8(bytes) ? "windows-1252" : "utf-8";
}

function metaEncoding(start: string): string | undefined {
  for (const [, , written = ""] of start.matchAll(TAGS)) {
    const pairs = Array.from(written.matchAll(ATTRIBUTE), ([, name = "", ...values]) => [
      name.toLowerCase(),
      values.join(""),
    ]);
    const { charset, content = "", "http-equiv": header } = Object.fromEntries(pairs);
    const label =
      charset ?? (header?.toLowerCase() === "content-type" ? PARAMETER.exec(content)?.[1] : undefined);
    const encoding = encodingOf(label?.replace(/\/$/, ""));
    if (encoding) return encoding;
  }
  return undefined;
}

function encodingOf(label: string | undefined): string | undefined {
  if (!label || /^utf-?8$/i.test(label)) return label ? "utf-8" : undefined;
  try {
    return new TextDecoder(label as "utf-8").encoding;
  } catch {
    return undefined;
  }
}

/** One stray byte does not make a page legacy. The bytes may also be cut inside a character. */
function isUtf8(bytes: Uint8Array): boolean {
  const text = new TextDecoder().decode(bytes, { stream: true });
  return !text.includes("\ufffd") || /[^\0-\x7f\ufffd]/.test(text);
}
