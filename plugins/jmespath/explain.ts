import type { Json } from "hail/plugin";
import { type Scope, toClosure } from "./closures.ts";
import { textOf } from "./errors.ts";
import type { Node } from "./tree.ts";
import { excerpt, isNumber, isTruthy } from "./values.ts";

const PREDICATES = /^(contains|starts_with|ends_with|regex_test)$/;

/**
 * Says which values decided an expression's result.
 * @example explain(tree, scope, { status: 404 }) // "status is 404, expected 200"
 */
export function explain(tree: Node, scope: Scope, input: Json): string {
  return [...new Set(reasons(tree, scope, input))].join("; ");
}

const SYMBOLS = { EQ: "", NE: "anything but ", LT: "< ", LTE: "<= ", GT: "> ", GTE: ">= " };

function reasons(node: Node, scope: Scope, input: Json, negated = false): string[] {
  const run = (part: Node): Json => toClosure(part, scope)(input);
  const state = (part: Node): string =>
    `${part.span && part.type !== "literal" ? textOf(part.span) : "the result"} is ${excerpt(run(part))}`;
  const states = (parts: Node[]): string[] => {
    const computed = parts.filter((part) => part.type !== "literal");
    return [(computed.length > 0 ? computed : [node]).map(state).join(", ")];
  };
  switch (node.type) {
    case "not":
      return reasons(node.of, scope, input, !negated);
    case "and":
    case "or": {
      // The right side may not be safe to run once the left has settled the matter.
      const first = isTruthy(run(node.left));
      const settled = first === (node.type === "or");
      const both = !settled && first === isTruthy(run(node.right));
      const deciding = settled ? [node.left] : both ? [node.left, node.right] : [node.right];
      return deciding.flatMap((part) => reasons(part, scope, input, negated));
    }
    case "compare": {
      const { left, right, comparator } = node;
      if (right.type !== "literal" || left.type === "literal") return states([left, right]);
      const wanted = `${SYMBOLS[comparator]}${excerpt(right.value)}`;
      const expected = (negated ? `not ${wanted}` : wanted).replace(/^not anything but /, "");
      const note = isNumber(right.value) && isNumeral(run(left)) ? " (it is text: use to_number)" : "";
      return [`${state(left)}, expected ${expected}${note}`];
    }
    case "pipe":
      return isTest(node.right) ? reasons(node.right, scope, run(node.left), negated) : [state(node)];
    default:
      return node.type === "call" && isTest(node) ? states(node.items) : [state(node)];
  }
}

function isTest(node: Node): boolean {
  return node.type === "call" ? PREDICATES.test(node.call.name) : /^(not|and|or|compare)$/.test(node.type);
}

/** Every header is text, so `headers."content-length" > 0` is never true. */
function isNumeral(value: Json): boolean {
  return typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value);
}
