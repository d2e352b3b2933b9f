import { didYouMean, type Piece, UsageError } from "hail/plugin";

/** `SELECTOR::remove(…)::text-items`, taken apart. */
export interface Expression {
  selector: string;
  output: "element" | "text" | "lines" | "html" | "attr";
  attribute?: string;
  all: boolean;
  removals: string[];
}

type Suffix = { argument?: string; read(argument: string, into: Expression): Partial<Expression> };

const SUFFIXES: Record<string, Suffix> = {
  text: { read: () => ({ output: "text" }) },
  lines: { read: () => ({ output: "lines" }) },
  html: { read: () => ({ output: "html" }) },
  href: { read: () => ({ output: "attr", attribute: "href" }) },
  src: { read: () => ({ output: "attr", attribute: "src" }) },
  attr: { argument: "name", read: (name) => ({ output: "attr", attribute: attributeName(name) }) },
  items: { read: () => ({ all: true }) },
  remove: { argument: "selector", read: (selector, { removals }) => ({ removals: [...removals, selector] }) },
};

export function parseExpression(pieces: Piece[]): Expression {
  const [selector = "", ...suffixes] = splitAtSuffixes(pieces.map(escaped).join(""));
  if (!selector && suffixes.length === 0) {
    throw new UsageError('"css:" needs a selector', { hint: "for example css:h1::text" });
  }
  const expression: Expression = { selector, output: "element", all: false, removals: [] };
  for (const written of suffixes) {
    const [, name = written, argument = "", items] = /^(\w+)(?:\((.*)\))?(-items)?$/s.exec(written) ?? [];
    const suffix = Object.hasOwn(SUFFIXES, name) ? SUFFIXES[name] : undefined;
    if (!suffix) {
      const known = Object.keys(SUFFIXES).map((each) => `::${each}`);
      const hint = didYouMean(`::${name}`, known) ?? `known: ${known.join(", ")}`;
      throw new UsageError(`unknown suffix "::${written}" in a CSS query`, { hint });
    }
    if (!suffix.argument !== !argument.trim()) {
      throw new UsageError(
        `write "::${written}" as ::${name}${suffix.argument ? `(${suffix.argument})` : ""}`,
      );
    }
    const change = suffix.read(argument.trim(), expression);
    if (change.output && expression.output !== "element") {
      throw new UsageError(`a CSS query reads one thing, so "::${written}" is one suffix too many`);
    }
    Object.assign(expression, change, items && { all: true });
  }
  return expression;
}

/** A hexadecimal escape stands for its character in a name and in a string alike. */
function escaped({ text, isValue }: Piece): string {
  if (!isValue) return text;
  return text.replace(/[^\w\u00b0-\uffff-]/g, (character) => `\\${character.charCodeAt(0).toString(16)} `);
}

function attributeName(written: string): string {
  return written
    .replace(/^(["'])(.*)\1$/, "$2")
    .replace(
      /\\(?:([\da-f]{2}) ?|(.))/g,
      (_, code, plain) => plain ?? String.fromCharCode(Number(`0x${code}`)),
    );
}

/** Splits at each `::` that is not escaped, quoted or inside brackets. */
function splitAtSuffixes(text: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of text.matchAll(/\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|::|[[\]()]/gs)) {
    if (token === "(" || token === "[") depth++;
    else if (token === ")" || token === "]") depth--;
    else if (token === "::" && depth === 0) {
      parts.push(text.slice(start, index).trim());
      start = index + 2;
    }
  }
  return [...parts, text.slice(start).trim()];
}
