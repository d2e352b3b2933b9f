import type { Node } from "./tree.ts";

/** The keys that a tree reads from the value it starts on, or undefined when it may read any. */
export function keysRead(node: Node): string[] | undefined {
  switch (node.type) {
    case "current":
    case "root":
      return undefined;
    case "field":
      return [node.name];
    // A reference is applied to a function's other arguments, which are counted themselves.
    case "literal":
    case "reference":
      return [];
    case "index":
    case "slice":
      return undefined;
    case "flatten":
    case "values":
    case "not":
      return keysRead(node.of);
    case "pipe":
      return keysRead(node.left.type === "current" ? node.right : node.left);
    case "project":
      return keysRead(node.left);
    case "and":
    case "or":
    case "compare":
      return union([node.left, node.right]);
    case "list":
    case "object":
    case "call":
      return union(node.items);
  }
}

function union(nodes: Node[]): string[] | undefined {
  const lists = nodes.map(keysRead);
  return lists.every((list) => list !== undefined) ? [...new Set(lists.flat())] : undefined;
}
