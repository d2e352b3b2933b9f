import type { Content } from "./content.ts";
import { isTable, type Json, stringifyJson } from "./exact-json.ts";

/** One place where two JSON values differ. A side is undefined where it has nothing. */
export interface Change {
  /** Such as `users[0].name`; `@` is the whole value. */
  path: string;
  left: Json | undefined;
  right: Json | undefined;
}

/** One line of a side-by-side view. A side is undefined where only the other has a line. */
export interface ComparisonRow {
  left: string | undefined;
  right: string | undefined;
  same: boolean;
}

export interface Comparison {
  kind: "json" | "text" | "binary";
  same: boolean;
  /** For JSON, the differences by path. */
  changes: Change[];
  /** Both bodies, lined up. The text is not yet safe for a terminal. */
  rows(): ComparisonRow[];
}

/** Compares JSON by structure and other text by line. `ignore` lists JSON paths to leave out. */
export function compareContent(
  left: Content,
  right: Content,
  options: { ignore?: readonly string[] } = {},
): Comparison {
  const isJson = left.isJson && right.isJson;
  const changes = isJson
    ? changesIn(left.json(), right.json(), "").filter(({ path }) => !options.ignore?.includes(path))
    : [];
  const lines = (content: Content): string[] =>
    (isJson ? stringifyJson(content.json(), 2) : content.text()).split("\n");
  return {
    kind: isJson ? "json" : left.isBinary || right.isBinary ? "binary" : "text",
    same: isJson ? changes.length === 0 : Buffer.from(left.bytes).equals(right.bytes),
    changes,
    rows() {
      const [a, b] = [lines(left), lines(right)];
      return Array.from({ length: Math.max(a.length, b.length) }, (_, at) => ({
        left: a[at],
        right: b[at],
        same: a[at] === b[at],
      }));
    },
  };
}

function changesIn(left: Json | undefined, right: Json | undefined, path: string): Change[] {
  if (isTable(left) && isTable(right)) {
    return Object.keys({ ...left, ...right }).flatMap((key) =>
      changesIn(left[key], right[key], path ? `${path}.${key}` : key),
    );
  }
  return Bun.deepEquals(left, right) ? [] : [{ path: path || "@", left, right }];
}
