import { type Diagnostic, UsageError } from "../api/errors.ts";
import type { SourceFile } from "../api/source-file.ts";
import { escapeTemplate } from "../api/template.ts";

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\", $: "$" };
const QUOTED: Record<string, RegExp> = { '"': /"((?:[^"\\]+|\\[\s\S])*)"/y, "'": /'([^']*)'/y };

/**
 * Reads KEY=value lines. The values may hold `{{references}}`, except in single quotes, and never run.
 * Messages leave the line's text out, as it is likely to hold a secret.
 */
export function parseEnvFile(source: SourceFile, warn: (warning: Diagnostic) => void): Map<string, string> {
  const { text } = source;
  const values = new Map<string, string>();
  const position = (offset: number): Diagnostic["position"] => ({
    ...source.positionAt(offset),
    text: undefined,
  });
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  let at = 0;
  if (source.encodingWarning) warn(source.encodingWarning);
  while (take(/\s*/y) && at < text.length) {
    const start = at;
    const name = take(/(?:export[^\S\r\n]+)?([^\s=#]+)[^\S\r\n]*=/y)?.[1];
    const padded = Boolean(take(/[^\S\r\n]+/y));
    const quote = text[at] ?? "";
    const pattern = name === undefined ? undefined : QUOTED[quote];
    const quoted = pattern && take(pattern)?.[1]?.replace(/\r\n?/g, "\n");
    if (pattern && quoted === undefined) {
      const hint = `end the value of ${name} with ${quote}`;
      throw new UsageError("this quote is never closed", { position: position(at), hint });
    }
    const rest = take(/[^\r\n]*/y)?.[0] ?? "";
    if (name === undefined) {
      if (!rest.startsWith("#"))
        warn({ message: "this line is not KEY=value, and is ignored", position: position(start) });
    } else if (quoted === undefined) {
      values.set(name, padded && rest.startsWith("#") ? "" : rest.replace(/\s#.*/s, "").trim());
    } else if (/^\s*(#|$)/.test(rest)) {
      values.set(
        name,
        quote === "'" ? escapeTemplate(quoted) : quoted.replace(/\\(.)/g, (all, c) => ESCAPES[c] ?? all),
      );
    } else {
      const hint = "put the whole value in one pair of quotes";
      throw new UsageError(`the value of ${name} goes on after its closing quote`, {
        position: position(start),
        hint,
      });
    }
  }
  return values;
}
