import { isTable } from "hail/plugin";

const TOKEN = /"((?:[^"\\\r\n]|\\.)*)"(\s*:)?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[[\]{}]/g;

/** The keys of the outermost object, or of a list's first. It works on broken and cut-off text too. */
function outerKeys(text: string): Set<string> {
  const keys = new Set<string>();
  let depth = 0;
  for (const [token, key = "", colon] of text.matchAll(TOKEN)) {
    if (token === "{") depth++;
    else if (token === "}" && --depth === 0) break;
    else if (colon && depth === 1) keys.add(key);
  }
  return keys;
}

/** A broken file counts only when it is plainly a collection: many other files have a `url`. */
export function sniff(text: string): boolean {
  if (!text.includes('"url"')) return false;
  const keys = outerKeys(text);
  if (keys.has("requests") || (keys.has("url") && keys.has("method"))) return true;
  if (!keys.has("url")) return false;
  try {
    return [Bun.JSONC.parse(text)].flat().every(isTable);
  } catch {
    return /"url"\s*:\s*"\{\{/.test(text);
  }
}
