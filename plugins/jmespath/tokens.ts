import { type Json, type Piece, parseJson } from "hail/plugin";
import { compileError, type Span } from "./errors.ts";
import type { Source } from "./source.ts";

export interface Token extends Span {
  /** `variable` is a value outside any quotes. A `symbol` may be any character, even one with no meaning. */
  type: "name" | "quoted" | "literal" | "number" | "variable" | "symbol" | "end";
  text: string;
  /** What a quoted name, a literal or a variable stands for. */
  value?: Json;
}

const TOKEN = /([A-Za-z_]\w*)|(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)|\[[?\]]|&&|\|\||[=!<>]=|[^ \t\r\n]/gu;

interface Quote {
  type: Token["type"];
  label: string;
  decode(pieces: Piece[]): Json;
}

const QUOTES: Record<string, Quote> = {
  "'": { type: "literal", label: "string", decode: rawString },
  '"': { type: "quoted", label: "quoted name", decode: jsonString },
  "`": { type: "literal", label: "JSON literal", decode: jsonLiteral },
};

/** Splits an expression into tokens, with quotes decoded. The last token is `end`. */
export function tokenize(source: Source): Token[] {
  const tokens: Token[] = [];
  const pattern = new RegExp(TOKEN);
  for (let match = pattern.exec(source.text); match; match = pattern.exec(source.text)) {
    const [text, name, number] = match;
    const start = match.index;
    const value = source.values.get(start);
    const type = name ? "name" : number ? "number" : value === undefined ? "symbol" : "variable";
    const quote = type === "symbol" ? QUOTES[text] : undefined;
    const token: Token = quote
      ? readQuoted(source, start, quote)
      : { type, text, value, source, start, end: pattern.lastIndex };
    tokens.push(token);
    pattern.lastIndex = token.end;
  }
  const end = source.text.length;
  return [...tokens, { type: "end", text: "", source, start: end, end }];
}

function readQuoted(source: Source, start: number, { type, label, decode }: Quote): Token {
  const { text } = source;
  let close = start + 1;
  while (close < text.length && text[close] !== text[start]) close += text[close] === "\\" ? 2 : 1;
  const span = { source, start, end: close + 1 };
  if (close >= text.length)
    throw compileError("syntax", `this ${label} never ends`, span, `close it with ${text[start]}`);
  try {
    return {
      ...span,
      type,
      text: text.slice(start, close + 1),
      value: decode(source.pieces(start + 1, close)),
    };
  } catch {
    throw compileError(
      "syntax",
      `this ${label} is not valid JSON`,
      span,
      "plain text goes in 'single quotes'",
    );
  }
}

function unescapeQuote(text: string, quote: string): string {
  return text.replace(/\\(.)/gs, (pair, character) => (character === quote ? quote : pair));
}

function rawString(pieces: Piece[]): string {
  return pieces.map(({ text, isValue }) => (isValue ? text : unescapeQuote(text, "'"))).join("");
}

function jsonString(pieces: Piece[]): string {
  return pieces.map(({ text, isValue }) => (isValue ? text : JSON.parse(`"${text}"`))).join("");
}

function jsonLiteral(written: Piece[]): Json {
  const pieces = written.map((piece) =>
    piece.isValue ? piece : { ...piece, text: unescapeQuote(piece.text, "`") },
  );
  let json = "";
  for (const { text, isValue } of pieces) json += isValue ? asJson(text, json) : text;
  try {
    return parseJson(json);
  } catch (error) {
    if (/^\s*[[{"]/.test(pieces[0]?.text ?? "")) throw error;
    // The first JMESPath let a string go without its quotes, and most implementations still do.
    return jsonString(
      pieces.map((piece, index) => (index ? piece : { ...piece, text: piece.text.trimStart() })),
    );
  }
}

/** A value as it must be written to follow `before`: part of a string, or exactly one JSON value. */
function asJson(value: string, before: string): string {
  if (before.replace(/"(?:\\.|[^"\\])*"/gs, "").includes('"')) return JSON.stringify(value).slice(1, -1);
  try {
    JSON.parse(value);
    return value;
  } catch {
    return JSON.stringify(value);
  }
}
