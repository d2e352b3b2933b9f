import type { Change, Comparison, ComparisonRow } from "./compare.ts";
import { alignPairs } from "./compare-align.ts";
import { UsageError } from "./errors.ts";
import { isTable, type Json } from "./exact-json.ts";

const MAX_DEPTH = 1000;
const PATH_STEP =
  /(\.\.)|\.|\[(\*?|\d+)\]|\[?("(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"|'[^']*')\]?|([^.[\]"']+)/gy;
/** Only a document with such a number pays for reading numbers as they were written. */
const UNUSUAL_NUMBER = /(?:^|[:,[])\s*-?(?:[\d.]{16}|\d+\.\d*0\b|[\d.]+[eE])/;

const json = JSON as unknown as {
  parse(text: string, reviver?: (key: string, value: unknown, context: { source: string }) => unknown): Node;
  rawJSON(text: string): Node;
  isRawJSON(value: unknown): boolean;
};

/** Undefined stands where an ignored item of a list was, so that the others keep their indexes. */
type Node = Json | undefined;
type Pattern = readonly (string | typeof ANY | typeof ANY_DEPTH)[];
const ANY = Symbol("*");
const ANY_DEPTH = Symbol("..");

/** Undefined when either text is not JSON, or is nested past the limit. */
export function compareJson(
  leftText: string,
  rightText: string,
  ignore: readonly string[],
): Comparison | undefined {
  const patterns = ignore.map(parsePattern);
  let left: Node;
  let right: Node;
  try {
    [left, right] = [prune(parse(leftText), patterns, 0), prune(parse(rightText), patterns, 0)];
  } catch {
    return undefined;
  }
  const changes: Change[] = [];
  collect(left, right, "", changes);
  return { kind: "json", same: changes.length === 0, changes, rows: () => rowsOf(left, right) };
}

function parse(text: string): Node {
  if (!UNUSUAL_NUMBER.test(text)) return json.parse(text);
  return json.parse(text, (_, value, { source }) =>
    typeof value === "number" && String(value) !== source ? json.rawJSON(source) : value,
  );
}

function parsePattern(path: string): Pattern {
  const text = path.trim().replace(/^[$@](?=[.[]|$)/, "");
  const steps = [...text.matchAll(PATH_STEP)];
  const pattern = steps.flatMap(([, deep, index, quoted, name]): Pattern => {
    if (quoted) return [quoted.startsWith('"') ? String(json.parse(quoted)) : quoted.slice(1, -1)];
    const key = index ?? name;
    if (deep || key === "**") return [ANY_DEPTH];
    return key === undefined ? [] : [key === "" || key === "*" ? ANY : key];
  });
  const isWhole = steps.map(([step]) => step).join("") === text;
  if (isWhole && pattern.length > 0 && pattern.at(-1) !== ANY_DEPTH) return pattern;
  throw new UsageError(`"${path}" is not a path to ignore`, {
    hint: "write meta.time, items[*].id or ..updatedAt",
  });
}

function isObject(node: Node): node is Record<string, Json> {
  return isTable(node) && !json.isRawJSON(node);
}

/** Removes what the patterns name, in place. */
function prune(node: Node, patterns: readonly Pattern[], depth: number): Node {
  if (!isObject(node) && !Array.isArray(node)) return node;
  if (depth >= MAX_DEPTH) throw new RangeError("nested too deeply");
  const children = node as Record<string, Node>;
  for (const key of Object.keys(children)) {
    const rest = patterns.flatMap((pattern) => advance(pattern, key));
    if (rest.some((pattern) => pattern.length === 0)) delete children[key];
    else prune(children[key], rest, depth + 1);
  }
  return node;
}

/** What is left of a pattern under this key. */
function advance(pattern: Pattern, key: string): Pattern[] {
  const [first] = pattern;
  if (first === ANY_DEPTH) return [pattern, ...advance(pattern.slice(1), key)];
  return first === ANY || first === key ? [pattern.slice(1)] : [];
}

/** The same text for values that mean the same: keys are sorted, and `2.50` is `25e-1`. */
function canonical(node: Node): string {
  if (Array.isArray(node)) return `[${node.map(canonical)}]`;
  if (isObject(node)) {
    const keys = Object.keys(node).sort();
    return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical(node[key])}`)}}`;
  }
  const text = JSON.stringify(node) ?? "";
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(text) ?? [];
  if (!whole) return text;
  const digits = (whole + fraction).replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return end
    ? `${sign}${digits.slice(0, end)}e${Number(exponent) - fraction.length + digits.length - end}`
    : "0";
}

function collect(left: Node, right: Node, path: string, changes: Change[]): void {
  if (left === right) return;
  if (isObject(left) && isObject(right)) {
    const own = (table: Record<string, Json>, key: string): Node =>
      Object.hasOwn(table, key) ? table[key] : undefined;
    for (const key of new Set([...Object.keys(left), ...Object.keys(right)])) {
      const step = /^[A-Za-z_]\w*$/.test(key) ? key : JSON.stringify(key);
      collect(own(left, key), own(right, key), path ? `${path}.${step}` : step, changes);
    }
  } else if (Array.isArray(left) && Array.isArray(right)) {
    // One inserted item must not show as a change to each of those after it.
    const pairs =
      left.length === right.length
        ? Array.from(left, (_, index) => [index, index] as const)
        : alignPairs(Array.from(left, canonical), Array.from(right, canonical));
    for (const [i, j] of pairs) collect(left[i], right[j], `${path}[${j < 0 ? i : j}]`, changes);
  } else if (canonical(left) !== canonical(right)) {
    changes.push({ path: path || "@", left, right });
  }
}

function rowsOf(left: Node, right: Node): ComparisonRow[] {
  // Both sides list keys in the order in which they were first seen, so that order is no difference.
  const ranks = new Map<string, number>();
  const rank = (key: string): number => ranks.get(key) ?? 0;
  const linesOf = (root: Node): { shown: string[]; meant: string[] } => {
    const [shown, meant]: [string[], string[]] = [[], []];
    const add = (text: string, comma: string, meaning = text): void => {
      shown.push(text + comma);
      meant.push(meaning);
    };
    const print = (node: Node, indent: string, label: string, comma: string): void => {
      const start = indent + label;
      if (!isObject(node) && !Array.isArray(node))
        return add(start + JSON.stringify(node), comma, start + canonical(node));
      const [open, close] = Array.isArray(node) ? "[]" : "{}";
      const keys = Object.keys(node);
      if (keys.length === 0) return add(start + open + close, comma);
      if (isObject(node)) {
        for (const key of keys) if (!ranks.has(key)) ranks.set(key, ranks.size);
        keys.sort((a, b) => rank(a) - rank(b));
      }
      add(start + open, "");
      for (const [index, key] of keys.entries()) {
        const name = isObject(node) ? `${JSON.stringify(key)}: ` : "";
        print((node as Record<string, Node>)[key], `${indent}  `, name, index < keys.length - 1 ? "," : "");
      }
      add(indent + close, comma);
    };
    print(root, "", "", "");
    return { shown, meant };
  };
  const [a, b] = [linesOf(left), linesOf(right)];
  return alignPairs(a.meant, b.meant).map(([i, j]) => ({
    left: a.shown[i],
    right: b.shown[j],
    same: a.meant[i] === b.meant[j],
  }));
}
