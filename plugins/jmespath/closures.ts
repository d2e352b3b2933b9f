import type { Json, QueryFunction } from "hail/plugin";
import type { Call } from "./rewrite.ts";
import { bind } from "./signature.ts";
import type { Comparator, Node } from "./tree.ts";
import { type Evaluate, equals, isObject, isTruthy, type JsonObject, order } from "./values.ts";

/** What the closures of one expression share. Evaluation never waits, so one `root` serves every run. */
export interface Scope {
  functions: Map<Call, QueryFunction>;
  root: Json;
}

const identity: Evaluate = (value) => value;

/** Turns a tree into nested closures, so that a run makes no decision that the expression already settles. */
export function toClosure(node: Node, scope: Scope): Evaluate {
  const build = (child: Node): Evaluate => toClosure(child, scope);
  switch (node.type) {
    case "current":
      return identity;
    case "root":
      return () => scope.root;
    case "literal": {
      const { value } = node;
      return () => value;
    }
    case "field":
      return field(node.name);
    case "index": {
      const { index } = node;
      return (value) => (Array.isArray(value) ? (value.at(index) ?? null) : null);
    }
    case "slice":
      return (value) => (Array.isArray(value) ? slice(value, node.start, node.stop, node.step ?? 1) : null);
    case "flatten":
      return pipe(build(node.of), (value) => (Array.isArray(value) ? flatten(value) : null));
    case "values":
      return pipe(build(node.of), (value) => (isObject(value) ? Object.values(value) : null));
    case "not":
      return pipe(build(node.of), (value) => !isTruthy(value));
    case "reference":
      return build(node.of);
    case "pipe":
      return pipe(build(node.left), build(node.right));
    case "and":
    case "or":
      return shortCircuit(node.type === "or", build(node.left), build(node.right));
    case "project":
      return pipe(build(node.left), project(build(node.right), node.condition && build(node.condition)));
    case "compare":
      return compare(node.comparator, build(node.left), build(node.right));
    case "list": {
      const items = node.items.map(build);
      return (value) => (value === null ? null : items.map((item) => item(value)));
    }
    case "object":
      return object(node.keys, node.items.map(build));
    case "call": {
      const args = node.items.map((item) => argument(item, build(item)));
      return bind(node.call, scope.functions.get(node.call) as QueryFunction, args);
    }
  }
}

function pipe(left: Evaluate, right: Evaluate): Evaluate {
  return left === identity ? right : (value) => right(left(value));
}

function field(name: string): Evaluate {
  // Only a name such as `constructor` can be inherited, so only those pay for the check.
  if (name in Object.prototype)
    return (value) => (isObject(value) && Object.hasOwn(value, name) ? (value[name] ?? null) : null);
  return (value) => (isObject(value) ? (value[name] ?? null) : null);
}

function shortCircuit(stopsAt: boolean, left: Evaluate, right: Evaluate): Evaluate {
  return (value) => {
    const first = left(value);
    return isTruthy(first) === stopsAt ? first : right(value);
  };
}

function project(each: Evaluate, condition: Evaluate | undefined): Evaluate {
  return (items) => {
    if (!Array.isArray(items)) return null;
    const results: Json[] = [];
    for (let index = 0; index < items.length; index++) {
      const item = items[index] ?? null;
      if (condition && !isTruthy(condition(item))) continue;
      const result = each(item);
      if (result !== null) results.push(result);
    }
    return results;
  };
}

function flatten(items: Json[]): Json[] {
  const flat: Json[] = [];
  for (const item of items) {
    if (Array.isArray(item)) for (const inner of item) flat.push(inner);
    else flat.push(item);
  }
  return flat;
}

function slice(items: Json[], start: number | null, stop: number | null, step: number): Json[] {
  const [low, high] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const clamp = (at: number): number => Math.max(low, Math.min(high, at < 0 ? at + items.length : at));
  const from = start === null ? (step > 0 ? low : high) : clamp(start);
  const to = stop === null ? (step > 0 ? high : low) : clamp(stop);
  const picked: Json[] = [];
  for (let at = from; step > 0 ? at < to : at > to; at += step) picked.push(items[at] ?? null);
  return picked;
}

function compare(comparator: Comparator, left: Evaluate, right: Evaluate): Evaluate {
  if (comparator === "EQ") return (value) => equals(left(value), right(value));
  if (comparator === "NE") return (value) => !equals(left(value), right(value));
  const [ifLess, ifEqual] = [comparator.startsWith("L"), comparator.endsWith("E")];
  return (value) => {
    const sign = order(left(value), right(value));
    return sign === undefined ? null : sign === 0 ? ifEqual : sign < 0 === ifLess;
  };
}

function object(keys: string[], items: Evaluate[]): Evaluate {
  // A copy of this already owns every key, so even `__proto__` is assigned as a plain one.
  const blank: JsonObject = Object.fromEntries(keys.map((key) => [key, null]));
  return (value) => {
    if (value === null) return null;
    const result = { ...blank };
    for (let index = 0; index < keys.length; index++)
      result[keys[index] as string] = (items[index] as Evaluate)(value);
    return result;
  };
}

function argument(node: Node, evaluate: Evaluate): (value: Json) => unknown {
  if (node.type !== "reference") return evaluate;
  const callback = (item: Json | undefined): Json => evaluate(item ?? null);
  return () => callback;
}
