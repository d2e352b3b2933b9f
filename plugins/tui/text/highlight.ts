import { blue, cyan, dim, green, magenta, plain, type Style, yellow } from "./style.ts";

export type Language = "json" | "xml" | "html" | "yaml" | "text";

/**
 * Each rule colours one line with no knowledge of the others, and a line may start or end inside a token.
 * No pattern nests a repeat in a repeat: a body is a stranger's text, and must not stall the screen.
 */
function grammar(...rules: [pattern: RegExp, style: Style][]): Style {
  const all = new RegExp(rules.map(([pattern]) => `(${pattern.source})`).join("|"), "g");
  return (line) =>
    line.replace(all, (token, ...groups) => (rules[groups.findIndex(Boolean)]?.[1] ?? plain)(token));
}

const json = grammar(
  [/"(?:[^"\\]|\\.)*"(?=\s*:)/, blue],
  [/"(?:[^"\\]|\\.?)*"?/, green],
  [/-?\b\d[\d.eE+-]*/, yellow],
  [/\b(?:true|false|null)\b/, magenta],
);

const attributes = grammar(
  [/"[^"]*"?|'[^']*'?/, green],
  [/^<[/?!]?[^\s/>]*|[/?]?>$/, blue],
  [/[^\s="'/>?]+/, cyan],
);

const markup = grammar(
  [/<!--.*?(?:-->|$)/, dim],
  [/<!\[CDATA\[.*?(?:\]\]>|$)/, green],
  [/<[/?!]?[A-Za-z_][^<>]*>?/, attributes],
  [/&#?\w{1,10};/, magenta],
);

const yaml = grammar(
  [/(?<!\S)#.*|^(?:---|\.\.\.)$/, dim],
  [/(?<=^[ -]{0,80})(?:"[^"]*"|[^\s"#-][^:]*)(?=:(?: |$))/, blue],
  [/(?<=[:-] )(?:true|false|null|~)(?= #|$)/, magenta],
  [/(?<=[:-] )-?\d[\d.]*(?= #|$)/, yellow],
  [/(?<=[:-] )(?:"(?:[^"\\]|\\.?)*"?|(?!- )[^\s#](?:(?! #).)*)/, green],
);

export const HIGHLIGHT: Record<Language, Style> = { json, xml: markup, html: markup, yaml, text: plain };

/** By the content type, else by how the text starts. */
export function languageOf(type: string, start: string): Language {
  const named = /json|html|xml|ya?ml/i.exec(type.replace(/openxml/g, ""))?.[0].toLowerCase();
  if (named) return named === "yml" ? "yaml" : (named as Language);
  if (/^\s*<(!doctype html|html)/i.test(start)) return "html";
  if (/^\s*<[?\w]/.test(start)) return "xml";
  return /^\s*(\{\s*["}]|\[\s*([[\]{"]|-?[\d.]+\s*[,\]]))/.test(start) ? "json" : "text";
}
