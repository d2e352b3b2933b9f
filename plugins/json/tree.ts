import { type Document, type KeyPath, type SourceFile, type Span, UsageError } from "hail/plugin";
import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";

const REASONS: Record<string, string> = {
  InvalidSymbol: "unexpected text",
  InvalidNumberFormat: "this is not a number",
  PropertyNameExpected: "expected a key in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected "," before this',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: "there is more after the end of the document",
  UnexpectedEndOfComment: "this comment is never closed",
  UnexpectedEndOfString: "this string is not closed on its line",
  UnexpectedEndOfNumber: "this number is not complete",
  InvalidUnicode: "\\u needs four hex digits",
  InvalidEscapeCharacter: "this string has an unknown escape",
  InvalidCharacter: "this string has a tab or control character",
};

/** Tried on the text where the error is. */
const HINTS: [RegExp, string][] = [
  [/^[“”‘’]/, "replace curly quotes with straight ones"],
  [/^[\u00a0\u200b\ufeff]/, "there is a no-break or invisible space here; replace it with a plain one"],
  [/^```/, "remove the Markdown fence around the text"],
  [/^'/, "JSON has double quotes only"],
  [/^\{?\{[\w$]/, 'put quotes around a variable: "{{name}}"'],
  [/^"[^"]*\\[^"\\/bfnrt]/, "write \\\\ for a backslash"],
  [/^[a-z_]/i, "keys and text need double quotes"],
];

/** Reads JSON with comments and trailing commas. A file with nothing else in it is an empty table. */
export function parseJsonc(source: SourceFile): Document {
  const errors: ParseError[] = [];
  const root = parseTree(source.text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [first] = errors;
  if (first) {
    const near = source.text.slice(first.offset, first.offset + 200);
    throw new UsageError(`invalid JSON: ${REASONS[printParseErrorCode(first.error)] ?? "unexpected text"}`, {
      position: source.positionAt(first.offset, first.length),
      hint: HINTS.find(([pattern]) => pattern.test(near))?.[1],
    });
  }
  return { data: root ? toValue(root, source.text) : {}, locate: (path) => root && find(root, path) };
}

function toValue(node: Node, text: string): unknown {
  const children = node.children ?? [];
  if (node.type === "array") return children.map((child) => toValue(child, text));
  if (node.type === "object") {
    return Object.fromEntries(
      children.map(({ children: [key, value] = [] }) => [key?.value, value && toValue(value, text)]),
    );
  }
  if (node.type !== "number" || Number.isSafeInteger(node.value)) return node.value;
  const digits = text.slice(node.offset, node.offset + node.length);
  return /^-?\d+$/.test(digits) ? BigInt(digits) : node.value;
}

/** Every number in a body is looked up, so a wide object is indexed once. */
const indexes = new WeakMap<Node, Map<string, Node[]>>();

function member(object: Node, name: string): Node[] {
  const index =
    indexes.get(object) ??
    new Map(object.children?.map(({ children = [] }) => [children[0]?.value as string, children]));
  indexes.set(object, index);
  return index.get(name) ?? [];
}

function find(root: Node, path: KeyPath): Span | undefined {
  let [key, node]: (Node | undefined)[] = [undefined, root];
  for (const step of path) {
    if (node?.type === "object") [key, node] = member(node, String(step));
    else [key, node] = [undefined, node?.children?.[step as number]];
  }
  const span = ({ offset, length }: Node): Span => ({ start: offset, end: offset + length });
  return node && { ...span(node), key: key && span(key) };
}
