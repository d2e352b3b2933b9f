/** One part of a text with `{{placeholders}}`. */
export type TemplatePart =
  | string
  | { kind: "variable"; name: string; raw: boolean; source: string }
  | { kind: "command"; command: string; source: string };

export interface TemplateSyntax {
  /** A variable's definition, where `$(command)` runs and `\$(` is a literal `$(`. */
  commands?: boolean;
  /** JSON text, where `\\{{x}}` is an escaped backslash and then a placeholder. */
  json?: boolean;
}

const TOKEN = /\\\{\{|\{\{([^{}\r\n]+)\}\}|\\\\|\\\$\(|\$\(/g;

/** Splits a text into literal runs, placeholders and, in a definition, commands. */
export function parseTemplate(text: string, syntax: TemplateSyntax = {}): TemplatePart[] {
  const parts: TemplatePart[] = [];
  const tokens = new RegExp(TOKEN);
  let literal = "";
  let at = 0;
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token, inner] = match;
    let part: TemplatePart | undefined;
    if (token === "\\\\") {
      if (!syntax.json) tokens.lastIndex--;
    } else if (token === "\\{{" || (token === "\\$(" && syntax.commands)) {
      part = token.slice(1);
    } else if (inner?.trim()) {
      const raw = /^\s*raw\s+\S/.test(inner);
      part = { kind: "variable", name: (raw ? inner.trim().slice(3) : inner).trim(), raw, source: token };
    } else if (token === "$(" && syntax.commands) {
      const end = closingParenthesis(text, tokens.lastIndex);
      if (end < 0) continue;
      part = {
        kind: "command",
        command: text.slice(tokens.lastIndex, end),
        source: text.slice(match.index, end + 1),
      };
      tokens.lastIndex = end + 1;
    }
    if (part === undefined) continue;
    literal += text.slice(at, match.index);
    at = tokens.lastIndex;
    if (typeof part === "string") literal += part;
    else {
      if (literal) parts.push(literal);
      parts.push(part);
      literal = "";
    }
  }
  literal += text.slice(at);
  if (literal) parts.push(literal);
  return parts;
}

/** Follows the shell's quoting, so that `$(echo ")")` ends where the shell would end it. */
function closingParenthesis(text: string, from: number): number {
  let depth = 1;
  let quote = "";
  for (let index = from; index < text.length; index++) {
    const character = text[index];
    if (character === "\\" && quote !== "'") index++;
    else if (quote) quote = character === quote ? "" : quote;
    else if (character === '"' || character === "'") quote = character;
    else if (character === "(") depth++;
    else if (character === ")" && --depth === 0) return index;
  }
  return -1;
}

/** Writes text so that it reads back as itself: nothing in it expands or runs. */
export function escapeTemplate(text: string, syntax: TemplateSyntax = {}): string {
  const escaped = text.replaceAll("{{", "\\{{");
  return syntax.commands ? escaped.replaceAll("$(", "\\$(") : escaped;
}
