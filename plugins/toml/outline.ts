import type { KeyPath, Span } from "hail/plugin";
import { parse } from "smol-toml";

/** Where a value stands in a TOML text. smol-toml gives values only. */
export interface TomlNode extends Span {
  children: Map<string | number, TomlNode>;
  /** `header` is a `[table]`, `implied` one made by a dotted key, and `value` anything after `=`. */
  kind: "header" | "implied" | "value";
  /** For a `key = value` statement, where it starts. */
  statement?: number;
  /** For a header, or the top of the file: where its last statement ends. */
  last?: number;
}

const BLANK = /(?:\s+|#[^\n]*)*/y;
const KEY = /"(?:[^"\\]|\\.)*"|'[^']*'|[^\s.=\]]+/y;
const SCALAR =
  /"""(?:[^"\\]+|\\[\s\S]|"(?!""))*"{3,5}|'''[\s\S]*?'{3,5}|"(?:[^"\\]+|\\.)*"|'[^']*'|[^\s,\]}#]+(?: \d\d:[^\s,\]}#]+)?/y;

export function findNode(root: TomlNode, path: KeyPath): TomlNode | undefined {
  return path.reduce<TomlNode | undefined>((node, key) => node?.children.get(key), root);
}

/** Maps a text that has already been parsed without error. */
export function outline(text: string): TomlNode {
  let at = 0;
  const create = (kind: TomlNode["kind"], start: number, end: number): TomlNode => ({
    kind,
    start,
    end,
    children: new Map(),
  });
  const take = (pattern: RegExp): string => {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0] ?? "";
    at += found.length;
    return found;
  };
  const peek = (): string | undefined => {
    take(BLANK);
    return text[at];
  };

  /** Reads a dotted key, and returns the table that holds its last part. */
  const readKey = (
    from: TomlNode,
  ): { parent: TomlNode; name: string; key: { start: number; end: number } } => {
    for (let parent = from; ; at++) {
      peek();
      const start = at;
      const written = take(KEY);
      const name = /^["']/.test(written) ? String(parse(`k=${written}`).k) : written;
      const key = { start, end: at };
      if (peek() !== ".") return { parent, name, key };
      const child = parent.children.get(name) ?? create("implied", key.start, key.end);
      parent.children.set(name, child);
      parent = child.children.get(child.children.size - 1) ?? child;
    }
  };

  const readPair = (table: TomlNode): TomlNode => {
    const statement = at;
    const { parent, name, key } = readKey(table);
    at++;
    const node = Object.assign(readValue(), { key, statement });
    parent.children.set(name, node);
    return node;
  };

  const readValue = (): TomlNode => {
    const opener = peek();
    const node = create("value", at, at);
    if (opener === "[" || opener === "{") {
      at++;
      for (let next = peek(); next !== undefined && next !== "]" && next !== "}"; next = peek()) {
        if (next === ",") at++;
        else if (opener === "{") readPair(node);
        else node.children.set(node.children.size, readValue());
      }
      at++;
    } else if (!take(SCALAR)) {
      at++;
    }
    node.end = at;
    return node;
  };

  const root = create("header", 0, 0);
  for (let table = root; peek() !== undefined; table.last = at) {
    if (text[at] !== "[") {
      readPair(table);
      continue;
    }
    const start = at;
    const brackets = take(/\[\[?/y).length;
    const { parent, name, key } = readKey(root);
    at += brackets;
    const named = parent.children.get(name) ?? create("implied", start, at);
    parent.children.set(name, named);
    table =
      brackets === 2
        ? create("header", start, at)
        : Object.assign(named, { kind: "header", start, end: at, key });
    if (brackets === 2) named.children.set(named.children.size, table);
  }
  return root;
}
