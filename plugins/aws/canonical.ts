/** Percent-encodes every byte but the unreserved characters. `text` holds one byte in each character. */
function encodeBytes(text: string): string {
  const hex = (byte: string): string => byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
  return text.replace(/[^\w.~-]/g, (byte) => `%${hex(byte)}`);
}

function bytesOf(text: string): string {
  return Buffer.from(text).toString("latin1");
}

/** Decodes as the server will, then encodes in AWS's one way. Bytes need not be valid UTF-8. */
function recode(text: string): string {
  const spaced = bytesOf(text).replaceAll("+", " ");
  return encodeBytes(spaced.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number(`0x${hex}`))));
}

/** Most services tidy the path and encode it once more. S3 does neither, as `a//b` is a key of its own. */
export function canonicalPath(path: string, doubleEncode: boolean): string {
  if (!doubleEncode) return path.split("/").map(recode).join("/").replaceAll("%2F", "/");
  const segments: string[] = [];
  for (const segment of path.split("/")) {
    if (segment === "..") segments.pop();
    else if (segment && segment !== ".") segments.push(encodeBytes(bytesOf(segment)));
  }
  return `/${segments.join("/")}${segments.length > 0 && path.endsWith("/") ? "/" : ""}`;
}

export function canonicalQuery(query: string): string {
  const pairs = query.split("&").filter(Boolean);
  // NUL sorts before every encoded character, so this orders by name and then by value.
  const keyed = pairs.map((pair) => {
    const [name = "", value = ""] = pair.split(/=(.*)/s);
    return `${recode(name)}\0${recode(value)}`;
  });
  return keyed.sort().join("&").replaceAll("\0", "=");
}
