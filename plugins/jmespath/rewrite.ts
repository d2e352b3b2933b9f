import { didYouMean, type Json, parseJson, type QueryFunction } from "hail/plugin";
import { ARITHMETIC } from "./arithmetic.ts";
import { Cursor } from "./cursor.ts";
import { compileError, MAX_NESTING, nestingError, type Span } from "./errors.ts";
import type { Source } from "./source.ts";
import { SUFFIXES } from "./suffixes.ts";
import { type Token, tokenize } from "./tokens.ts";

/** A function call, an arithmetic operator or a suffix. */
export interface Call {
  name: string;
  span: Span;
  /** Set for an operator or suffix. A function is looked up by its name. */
  load?(): QueryFunction | Promise<QueryFunction>;
}

/** What the package's tree cannot hold: exact literals, `$`, and places in the text. */
export type Slot =
  | { type: "literal"; value: Json }
  | { type: "current" }
  | { type: "root" }
  | { type: "call"; call: Call }
  | { type: "operand"; span: Span };

const CONNECTIVES = ["|", "||", "&&", "==", "!=", "<", "<=", ">", ">="];
const COMPARATORS = CONNECTIVES.slice(3);
const WORDS = ["true", "false", "null"];

/**
 * Checks an expression's grammar and rewrites it as standard JMESPath, in which a call to `_7` stands for
 * slot 7. The package's parser alone accepts `[:::]` and `f(a b)`, misreads `f(@[0])`, and names no places.
 * @example rewrite(new Source(pieces)).text // `a + 1` gives "_2(_1(a,_0()))"
 */
export function rewrite(source: Source): { text: string; slots: Slot[] } {
  const rewriter = new Rewriter(new Cursor(tokenize(source)));
  return { text: rewriter.whole(), slots: rewriter.slots };
}

class Rewriter {
  readonly slots: Slot[] = [];
  private depth = 0;

  constructor(private readonly tokens: Cursor) {}

  whole(): string {
    const { tokens } = this;
    const atSuffix = (): boolean => tokens.peek().text === ":" && tokens.peek(1).text === ":";
    let text = atSuffix() ? this.slot({ type: "current" }) : this.expression();
    while (atSuffix()) {
      tokens.next();
      tokens.next();
      do text = this.suffix(text);
      while (tokens.take("-"));
    }
    if (tokens.peek().type !== "end") throw tokens.unexpected("an operator or the end");
    return text;
  }

  private suffix(subject: string): string {
    const { tokens } = this;
    const { text: name } = tokens.peek();
    const load = Object.hasOwn(SUFFIXES, name) ? SUFFIXES[name] : undefined;
    if (!load) {
      const known = Object.keys(SUFFIXES);
      throw tokens.unexpected("a suffix", didYouMean(name, known) ?? `known: ${known.join(", ")}`);
    }
    const call = { name: `::${name}`, span: tokens.next(), load };
    if (name !== "dict") return this.slot({ type: "call", call }, subject);
    tokens.expect("(", '"(key:value)"');
    const key = this.expression();
    tokens.expect(":");
    const value = this.expression();
    tokens.expect(")");
    return this.slot({ type: "call", call }, subject, `&${key}`, `&${value}`);
  }

  private slot(slot: Slot, ...args: string[]): string {
    return `_${this.slots.push(slot) - 1}(${args.join(",")})`;
  }

  private nested(read: () => string): string {
    if (this.depth++ > MAX_NESTING) throw nestingError(this.tokens.peek());
    const text = read();
    this.depth--;
    return text;
  }

  /** `takesWords` lets a lone `true`, `false` or `null` be that value and not a key. */
  private expression(takesWords = false): string {
    return this.nested(() => {
      let text = this.operand(takesWords);
      for (let joint = this.tokens.take(...CONNECTIVES); joint; joint = this.tokens.take(...CONNECTIVES))
        text += ` ${joint.text} ${this.operand(joint.text !== "|")}`;
      return text;
    });
  }

  private operand(takesWords: boolean): string {
    const { tokens } = this;
    const [first, after] = [tokens.peek(), tokens.peek(1)];
    const isWord =
      WORDS.includes(first.text) &&
      (COMPARATORS.includes(after.text) || (takesWords && !/^[.[(]/.test(after.text)));
    const text = isWord
      ? this.slot({ type: "literal", value: JSON.parse(tokens.next().text) })
      : this.arithmetic(["+", "-"], () => this.arithmetic(["*", "/", "%"], () => this.path()));
    return this.slot({ type: "operand", span: tokens.spanFrom(first) }, text);
  }

  private arithmetic(symbols: string[], read: () => string): string {
    let text = read();
    while (symbols.includes(this.tokens.peek().text) && this.tokens.isSpaced) {
      const span = this.tokens.next();
      const load = (): QueryFunction => ARITHMETIC[span.text] as QueryFunction;
      text = this.slot({ type: "call", call: { name: span.text, span, load } }, text, read());
    }
    return text;
  }

  private path(): string {
    const { tokens } = this;
    // The package reads `!a.b` as `(!a).b`, which is null whatever the data.
    if (tokens.take("!")) {
      const first = tokens.peek();
      const negated = this.nested(() => this.path());
      return `!${this.slot({ type: "operand", span: tokens.spanFrom(first) }, negated)}`;
    }
    let text = this.start();
    for (let step = this.step(); step; step = this.step()) text += step;
    return text;
  }

  private start(): string {
    const { tokens } = this;
    const { type, text } = tokens.peek();
    if (type === "literal" || type === "variable")
      return this.slot({ type: "literal", value: tokens.next().value ?? null });
    if (type === "number") return this.slot({ type: "literal", value: numberOf(tokens.next()) });
    if (tokens.take("@")) return this.slot({ type: "current" });
    if (tokens.take("$")) return this.slot({ type: "root" });
    if (tokens.take("(")) {
      const inner = this.expression();
      tokens.expect(")");
      return `(${inner})`;
    }
    const isSubscript = text === "[?" || text === "[]" || (text === "[" && this.opensSubscript());
    return (isSubscript ? this.step() : undefined) ?? this.member("an expression");
  }

  private opensSubscript(): boolean {
    const [first, second] = [this.tokens.peek(1), this.tokens.peek(2).text];
    if (first.text === "*") return second === "]";
    return first.text === ":" || (first.type === "number" && (second === "]" || second === ":"));
  }

  private step(): string | undefined {
    const { tokens } = this;
    if (tokens.take(".")) return `.${this.member('a key after "."')}`;
    if (tokens.take("[]")) return "[]";
    const open = tokens.take("[?", "[");
    if (!open) return undefined;
    const inner = open.text === "[?" ? this.expression() : (tokens.take("*")?.text ?? this.indexOrSlice());
    tokens.expect("]");
    return `${open.text}${inner}]`;
  }

  private indexOrSlice(): string {
    const { tokens } = this;
    const integer = (): Token | undefined => (/^-?\d+$/.test(tokens.peek().text) ? tokens.next() : undefined);
    const parts = [integer()];
    while (parts.length < 3 && tokens.take(":")) parts.push(integer());
    if (parts.length === 1 && !parts[0])
      throw tokens.unexpected('an index, a slice or "*"', "a filter is written [?a == b], and a key .name");
    if (parts[2] && Number(parts[2].text) === 0 && tokens.peek().text === "]")
      throw compileError("invalid-value", "a slice's step cannot be 0", parts[2]);
    return parts.map((part) => part?.text ?? "").join(":");
  }

  /** What may follow a dot. */
  private member(expected: string): string {
    const { tokens } = this;
    if (tokens.take("*")) return "*";
    if (tokens.take("[")) return `[${this.list("]", () => this.item()).join(",")}]`;
    if (tokens.take("{")) return `{${this.list("}", () => this.pair()).join(",")}}`;
    if (tokens.peek().type !== "name" || tokens.peek(1).text !== "(") return this.key(expected);
    const span = tokens.next();
    tokens.next();
    const argument = (): string => (tokens.take("&") ? `&${this.expression()}` : this.expression(true));
    const args = tokens.take(")") ? [] : this.list(")", argument);
    return this.slot({ type: "call", call: { name: span.text, span } }, args.join(","));
  }

  private key(expected: string): string {
    if (!["name", "quoted", "variable"].includes(this.tokens.peek().type))
      throw this.tokens.unexpected(expected);
    const { value, text } = this.tokens.next();
    return JSON.stringify(value ?? text);
  }

  /** The standard makes `a.[0]` and `[0, 1]` errors, since they look like indexes. */
  private item(): string {
    const { type, text } = this.tokens.peek();
    if (type === "number" && /^[,\]]$/.test(this.tokens.peek(1).text))
      throw this.tokens.unexpected("an expression", `in a list, write a number in backticks: \`${text}\``);
    return this.expression();
  }

  private pair(): string {
    const key = this.key("a key");
    this.tokens.expect(":");
    return `${key}:${this.expression(true)}`;
  }

  private list(close: string, read: () => string): string[] {
    const items = [read()];
    while (this.tokens.take(",")) items.push(read());
    this.tokens.expect(close, `"," or "${close}"`);
    return items;
  }
}

function numberOf(token: Token): Json {
  if (!/^-?0\d/.test(token.text)) return parseJson(token.text);
  throw compileError("syntax", "a number cannot start with 0", token, `for text, write '${token.text}'`);
}
