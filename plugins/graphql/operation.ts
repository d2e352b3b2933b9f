/** Block strings, strings and comments come first, so that what is inside them is not read as tokens. */
const TOKEN = /"""(?:\\"""|[\s\S])*?"""|"(?:\\.|[^"\\\n])*"|#[^\r\n]*|@?[_a-z]\w*|[{}()]/gi;

/** `query`, `mutation` or `subscription`: the type of the named operation, or else of the first. */
export function operationType(document: string, name?: string): string | undefined {
  let depth = 0;
  let words: string[] = [];
  for (const [token] of document.matchAll(TOKEN)) {
    if (token === "{" && depth === 0) {
      const [type = "query", written] = words;
      if (type !== "fragment" && (!name || written === name)) return type;
      words = [];
    }
    if (token === "{" || token === "(") depth++;
    else if (token === "}" || token === ")") depth--;
    else if (depth === 0 && /^\w/.test(token)) words.push(token);
  }
  return undefined;
}
