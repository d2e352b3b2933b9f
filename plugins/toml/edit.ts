import { displayPath, isTable, type KeyPath, type SourceFile, type Table, UsageError } from "hail/plugin";
import { findNode, outline, type TomlNode } from "./outline.ts";
import { readToml } from "./read.ts";
import { writeKey, writeRequest, writeValue } from "./stringify.ts";

function lineEndOf(text: string): string {
  return text.includes("\r\n") ? "\r\n" : "\n";
}

export function appendRequest({ text, path }: SourceFile, request: Table): string {
  const { children } = outline(text);
  if (children.has("url") || (children.get("requests")?.kind ?? "implied") !== "implied") {
    throw new UsageError(`${displayPath(path)} does not use [[requests]], so nothing can be added to it`, {
      hint: "put [[requests]] above each of its requests",
    });
  }
  const gap = text.trim() === "" || /\n\r?\n$/.test(text) ? "" : text.endsWith("\n") ? "\n" : "\n\n";
  return text + (gap + writeRequest(request)).replaceAll("\n", lineEndOf(text));
}

/** Changes only the text of the values that differ, so comments, order and line ends stay. */
export function editRequest(source: SourceFile, index: number, changes: Table): string {
  const { requests } = readToml(source.text);
  const base: KeyPath = Array.isArray(requests) ? ["requests", index] : requests ? ["requests"] : [];
  let { text } = source;
  // Removals go last, so that a new key still has its neighbours to stand beside.
  const ordered = Object.entries(changes).sort(
    ([, a], [, b]) => Number(a === undefined) - Number(b === undefined),
  );
  for (const [key, value] of ordered) text = change(text, [...base, key], value);
  readToml(text);
  return text;
}

function change(text: string, path: KeyPath, value: unknown): string {
  const old = path.reduce<unknown>((data, key) => (data as Table | undefined)?.[key], readToml(text));
  if (old === undefined ? value === undefined : value !== undefined && writeValue(old) === writeValue(value))
    return text;
  const root = outline(text);
  const node = findNode(root, path);
  const parent = findNode(root, path.slice(0, -1));
  const spelled = (written: string): string => written.replaceAll("\n", lineEndOf(text));
  const inline = path.some((_, length) => findNode(root, path.slice(0, length))?.kind === "value");

  if (node && isTable(old) && isTable(value) && (node.kind === "header" || sameKeys(old, value))) {
    const keys = new Set([...Object.keys(value), ...Object.keys(old)]);
    return [...keys].reduce(
      (edited, key) => change(edited, [...path, key], Object.hasOwn(value, key) ? value[key] : undefined),
      text,
    );
  }
  if (node?.kind === "value" && value !== undefined) {
    // The keys of an inline table that did not change keep their text: 1.10 must not become 1.1.
    const pair = ([key, item]: [string, unknown]): string => {
      const child = node.children.get(key);
      const same = child?.kind === "value" && isTable(old) && writeValue(old[key]) === writeValue(item);
      return `${writeKey(key)} = ${same ? text.slice(child.start, child.end) : writeValue(item, false)}`;
    };
    const pairs = isTable(value) ? Object.entries(value).filter(([, item]) => item !== undefined) : [];
    const written =
      pairs.length > 0 ? `{ ${pairs.map(pair).join(", ")} }` : spelled(writeValue(value, !inline));
    return text.slice(0, node.start) + written + text.slice(node.end);
  }
  if (parent?.kind !== "header") {
    // An inline or dotted table gains or loses a key by being written again.
    const table = path
      .slice(0, -1)
      .reduce<unknown>((data, key) => (data as Table)[key], readToml(text)) as Table;
    return change(text, path.slice(0, -1), { ...table, [String(path.at(-1))]: value });
  }
  if (node) {
    const removed = statements(node)
      .sort((a, b) => b.start - a.start)
      .reduce(removeLines, text);
    return value === undefined ? removed : change(removed, path, value);
  }
  const line = `${writeKey(String(path.at(-1)))} = ${writeValue(value)}`;
  if (parent.last === undefined) return spelled(`${line}\n`) + text;
  const at = parent.last + (/^[^\r\n]*/.exec(text.slice(parent.last))?.[0].length ?? 0);
  const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", parent.last - 1) + 1))?.[0] ?? "";
  return text.slice(0, at) + spelled(`\n${indent}${line}`) + text.slice(at);
}

function sameKeys(a: Table, b: Table): boolean {
  return Bun.deepEquals(
    Object.keys(a),
    Object.keys(b).filter((key) => b[key] !== undefined),
  );
}

/** The headers and `key = value` statements that make up a node. */
function statements(node: TomlNode): { start: number; end: number }[] {
  if (node.kind === "value") return [{ start: node.statement ?? node.start, end: node.end }];
  return [...(node.kind === "header" ? [node] : []), ...[...node.children.values()].flatMap(statements)];
}

function removeLines(text: string, { start, end }: { start: number; end: number }): string {
  const next = text.indexOf("\n", end);
  return (
    text.slice(0, start === 0 ? 0 : text.lastIndexOf("\n", start - 1) + 1) +
    (next < 0 ? "" : text.slice(next + 1))
  );
}
