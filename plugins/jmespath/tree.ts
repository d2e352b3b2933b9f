import type { Json } from "hail/plugin";
import { compile, type PackageNode } from "jmespath";
import type { Span } from "./errors.ts";
import { type Call, rewrite, type Slot } from "./rewrite.ts";
import type { Source } from "./source.ts";

export type Comparator = "EQ" | "NE" | "LT" | "LTE" | "GT" | "GTE";

/** `span` is set on operands and arguments. */
export type Node = { span?: Span } & (
  | { type: "current" }
  | { type: "root" }
  | { type: "literal"; value: Json }
  | { type: "field"; name: string }
  | { type: "index"; index: number }
  | { type: "slice"; start: number | null; stop: number | null; step: number | null }
  | { type: "flatten" | "values" | "not" | "reference"; of: Node }
  | { type: "pipe" | "and" | "or"; left: Node; right: Node }
  | { type: "project"; left: Node; right: Node; condition?: Node }
  | { type: "compare"; comparator: Comparator; left: Node; right: Node }
  | { type: "list"; items: Node[] }
  | { type: "object"; keys: string[]; items: Node[] }
  | { type: "call"; call: Call; items: Node[] }
);

export interface Parsed {
  tree: Node;
  calls: Call[];
  usesRoot: boolean;
}

/** Parses with the `jmespath` package, and turns its tree into a typed one with the slots filled in. */
export function parse(source: Source): Parsed {
  const { text, slots } = rewrite(source);
  return {
    tree: convert(compile(text), slots),
    calls: slots.flatMap((slot) => (slot.type === "call" ? slot.call : [])),
    usesRoot: slots.some((slot) => slot.type === "root"),
  };
}

function convert(node: PackageNode, slots: readonly Slot[]): Node {
  const child = (index: number): Node => convert(node.children[index] as PackageNode, slots);
  const all = (): Node[] => node.children.map((each) => convert(each, slots));
  switch (node.type) {
    case "Identity":
      return { type: "current" };
    case "Field":
      return { type: "field", name: node.name };
    case "Index":
      return { type: "index", index: node.value as number };
    case "Slice": {
      const [start = null, stop = null, step = null] = node.children as unknown as (number | null)[];
      return { type: "slice", start, stop, step };
    }
    case "Subexpression":
    case "IndexExpression":
    case "Pipe":
      return { type: "pipe", left: child(0), right: child(1) };
    case "Projection":
      return { type: "project", left: child(0), right: child(1) };
    case "FilterProjection":
      return { type: "project", left: child(0), right: child(1), condition: child(2) };
    case "ValueProjection":
      return { type: "project", left: { type: "values", of: child(0) }, right: child(1) };
    case "Flatten":
      return { type: "flatten", of: child(0) };
    case "NotExpression":
      return { type: "not", of: child(0) };
    case "ExpressionReference":
      return { type: "reference", of: child(0) };
    case "AndExpression":
      return { type: "and", left: child(0), right: child(1) };
    case "OrExpression":
      return { type: "or", left: child(0), right: child(1) };
    case "Comparator":
      return { type: "compare", comparator: node.name as Comparator, left: child(0), right: child(1) };
    case "MultiSelectList":
      return { type: "list", items: all() };
    case "MultiSelectHash": {
      const items = node.children.map((pair) => convert(pair.value as PackageNode, slots));
      return { type: "object", keys: node.children.map((pair) => pair.name), items };
    }
    case "Function": {
      const slot = slots[Number(node.name.slice(1))] as Slot;
      if (slot.type === "operand") return { ...child(0), span: slot.span };
      return slot.type === "call" ? { ...slot, items: all() } : slot;
    }
    default:
      throw new Error(`the jmespath package gave an unknown node, ${node.type}`);
  }
}
