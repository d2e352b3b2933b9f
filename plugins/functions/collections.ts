import { isTable, type Json, type QueryFunction } from "hail/plugin";
import { asText, canonicalJson } from "./canonical.ts";
import { MAX_COUNT, wholeNumber } from "./whole-number.ts";

type Expression = (item: Json) => Json;
type Container = Json[] | Record<string, Json>;

function range(first: number, second?: number, prefix?: string): Json[] {
  const [start, end] = second === undefined ? [0, first] : [first, second];
  const length = wholeNumber("the end", end) - wholeNumber("the start", start);
  return Array.from({ length: wholeNumber("the length", length, undefined, MAX_COUNT) }, (_, index) =>
    prefix === undefined ? start + index : `${prefix}${start + index}`,
  );
}

function zip(...lists: Json[][]): unknown[][] {
  const length = Math.min(...lists.map((list) => list.length));
  return Array.from({ length }, (_, index) => lists.map((list) => list[index]));
}

function toObject(pairs: Json[][]): Container {
  const odd = pairs.findIndex((pair) => pair.length !== 2 || !/string|number|bigint/.test(typeof pair[0]));
  if (odd >= 0) throw new TypeError(`item ${odd} is not a [key, value] pair`);
  return Object.fromEntries(pairs);
}

/** An item whose key is undefined is left out. */
function group(items: Json[], keyOf: (item: Json) => string | undefined): Record<string, Json[]> {
  const groups = Map.groupBy(items, (item) => keyOf(item));
  groups.delete(undefined);
  return Object.fromEntries(groups);
}

function stringKey(key: Json): string | undefined {
  if (key === null || typeof key === "string") return key ?? undefined;
  throw new TypeError("a key must be a string or null; use to_string(), or groupBy()");
}

function groupByAnything(items: Json[], by: Expression | string): Record<string, Json[]> {
  if (typeof by !== "string") return group(items, (item) => asText(by(item)));
  return group(items, (item) => (isTable(item) && Object.hasOwn(item, by) ? asText(item[by]) : undefined));
}

function unique(items: Json[]): Json[] {
  const seen = new Set<string>();
  return items.filter((item) => seen.size < seen.add(canonicalJson(item)).size);
}

function combine(...containers: Container[]): Container {
  const objects = containers.flat().filter((each) => each !== null);
  if (!objects.every(isTable)) throw new TypeError("a list must hold only objects");
  return Object.fromEntries(objects.flatMap((object) => Object.entries(object as Container)));
}

export const COLLECTIONS: Record<string, QueryFunction> = {
  range: {
    signature: ["number", "number?", "string?"],
    summary: "Counts up to an end, which is left out: (end) or (start, end, prefix?)",
    call: range,
  },
  zip: { signature: ["array..."], summary: "Pairs up items, as far as the shortest list goes", call: zip },
  "to_object from_items": {
    signature: ["array<array>"],
    summary: "An object from [key, value] pairs",
    call: toObject,
  },
  "items entries": { signature: ["object|array"], summary: "The [key, value] pairs", call: Object.entries },
  flatMapValues: {
    signature: ["object|array"],
    summary: "The [key, value] pairs, with one for each item of a value that is a list",
    call: (container: Container) =>
      Object.entries(container).flatMap(([key, value]) =>
        (Array.isArray(value) ? value : [value]).map((item) => [key, item]),
      ),
  },
  group_by: {
    signature: ["array", "expression"],
    summary: "Groups items by a string key, leaving out those with none",
    call: (items: Json[], by: Expression) => group(items, (item) => stringKey(by(item))),
  },
  groupBy: {
    signature: ["array", "expression|string"],
    summary: "Groups items by a key of any type, or by the name of a field",
    call: groupByAnything,
  },
  uniq: { signature: ["array"], summary: "The first of each set of equal items", call: unique },
  combine: { signature: ["object|array..."], summary: "Merges objects and lists of objects", call: combine },
};
