import type { HailError } from "hail/plugin";
import { compileError, type Span, textOf } from "./errors.ts";
import type { Token } from "./tokens.ts";

/** Habits from other languages, by the symbol that gives each away. */
const HINTS: Record<string, string> = {
  "=": "compare with ==",
  ".": "a path starts with a name and has a name after each dot; @ is the current value",
  and: "write && for and",
  or: "write || for or",
};

/** Walks an expression's tokens, and words the error when one is out of place. */
export class Cursor {
  private index = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.index + ahead, this.tokens.length - 1))] as Token;
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** Takes the next token if it is one of these symbols. */
  take(...symbols: string[]): Token | undefined {
    return symbols.includes(this.peek().text) ? this.next() : undefined;
  }

  expect(symbol: string, expected = `"${symbol}"`): void {
    if (!this.take(symbol)) throw this.unexpected(expected);
  }

  /** From `first` to the last token taken. */
  spanFrom(first: Span): Span {
    return { source: first.source, start: first.start, end: this.peek(-1).end };
  }

  /** True when the next token has a space on each side. */
  get isSpaced(): boolean {
    return this.peek(-1).end < this.peek().start && this.peek().end < this.peek(1).start;
  }

  unexpected(expected: string, hint: string | undefined = this.hint()): HailError {
    const token = this.peek();
    const text = textOf(token).slice(0, 40);
    const shown = token.type === "quoted" || token.type === "literal" ? text : `"${text}"`;
    const found = token.type === "end" ? "the end" : shown;
    return compileError("syntax", `expected ${expected} but found ${found}`, token, hint);
  }

  private hint(): string | undefined {
    const [previous, token] = [this.peek(-1), this.peek()];
    const joinsName = previous.type === "name" && previous.end === token.start && this.index > 0;
    const word = /^[\p{L}\p{M}\p{N}_-]+/u.exec(
      token.source.text.slice(joinsName ? previous.start : token.start),
    );
    if (word && /\p{L}/u.test(word[0]) && /^\d|\W/.test(word[0])) return `quote it: "${word[0]}"`;
    if (previous.text === "." && /^-?\d+$/.test(token.text))
      return `write [${token.text}] for an index, or quote a key: "${token.text}"`;
    if (/^([-+*/%]$|-\d)/.test(token.text) && this.index > 0)
      return "arithmetic needs a space on each side of its operator";
    return Object.hasOwn(HINTS, token.text) ? HINTS[token.text] : undefined;
  }
}
