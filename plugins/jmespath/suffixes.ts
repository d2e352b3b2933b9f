import { type Json, type QueryFunction, stringifyJson } from "hail/plugin";
import { type Evaluate, type JsonObject, toText } from "./values.ts";

/** An item with no key is left out, as a projection leaves out nulls. */
function toDictionary(items: Json[], keyOf: Evaluate, valueFor: Evaluate): JsonObject {
  const pairs = items.map((item) => [keyOf(item), valueFor(item)] as const);
  return Object.fromEntries(pairs.flatMap(([key, value]) => (key === null ? [] : [[toText(key), value]])));
}

/** Null is no match, and stays so unless it is asked for as JSON or YAML. */
export const SUFFIXES: Record<string, () => QueryFunction | Promise<QueryFunction>> = {
  keys: () => ({
    signature: ["object|null"],
    call: (value: JsonObject | null) => value && Object.keys(value),
  }),
  values: () => ({
    signature: ["object|null"],
    call: (value: JsonObject | null) => value && Object.values(value),
  }),
  dict: () => ({
    signature: ["array|null", "expression", "expression"],
    call: (items: Json[] | null, key: Evaluate, value: Evaluate) => items && toDictionary(items, key, value),
  }),
  str: () => ({ signature: ["any"], call: (value: Json) => (value === null ? null : toText(value)) }),
  json: () => ({ signature: ["any"], call: (value: Json) => stringifyJson(value) }),
  async yaml() {
    const { stringify } = await import("yaml");
    const options = { lineWidth: 0, aliasDuplicateObjects: false };
    return { signature: ["any"], call: (value: Json) => stringify(value, options) };
  },
};
