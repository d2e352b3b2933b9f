import type { Piece } from "hail/plugin";

/**
 * A command's text, with each value replaced by a reference to an environment variable.
 * The shell never parses a value, so no quoting mistake can make one run.
 */
export function toScript(
  pieces: readonly Piece[],
  windows: boolean,
): { script: string; values: Record<string, string> } {
  const values: Record<string, string> = {};
  let script = "";
  for (const { text, isValue } of pieces) {
    if (!isValue) {
      script += text;
      continue;
    }
    const name = `HAIL_VALUE_${Object.keys(values).length}`;
    values[name] = text;
    const quote = openQuote(script);
    // cmd expands !NAME! after it has parsed the line.
    if (windows) script += `!${name}!`;
    else script += quote === '"' ? `\${${name}}` : `${quote}"\${${name}}"${quote}`;
  }
  return { script, values };
}

/** The quote that is open at the end of a script. Each `$(` starts afresh. */
function openQuote(script: string): string {
  const outer: string[] = [];
  let quote = "";
  for (let index = 0; index < script.length; index++) {
    const character = script[index];
    if (quote === "'") quote = character === "'" ? "" : quote;
    else if (character === "\\") index++;
    else if (character === '"') quote = quote ? "" : '"';
    else if (character === "(" && (!quote || script[index - 1] === "$"))
      [outer[outer.length], quote] = [quote, ""];
    else if (character === ")" && !quote) quote = outer.pop() ?? "";
    else if (character === "'" && !quote) quote = "'";
  }
  return quote;
}
