import { isTable, stringifyJson, type Table } from "hail/plugin";
import type { Place } from "./place.ts";

const PLACEHOLDER = /\{\{\s*([\w-]+)\s*\}\}/g;

/** A model's definition with each `{{name}}` filled in from `given`, or else from its own `params`. */
export function fillParams(written: Table, place: Place, given: Table, caller: Place): Table {
  const { params = {}, ...rest } = written;
  if (!isTable(params)) return place.at("params").fail('"params" must be a table');
  const values = { ...params, ...given };
  const known = new Set(Object.keys(params));

  const fill = (value: unknown, at: Place): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => fill(item, at.at(index)));
    if (isTable(value)) {
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item, at.at(key))]));
    }
    if (typeof value !== "string") return value;
    const lookUp = (name: string): unknown => {
      known.add(name);
      if (Object.hasOwn(values, name)) return values[name];
      const hint = `a model reads no variables; give it params = { ${name} = … }, here or where it is used`;
      return at.fail(`the parameter "${name}" has no value`, hint);
    };
    // A placeholder on its own keeps its value's type, so a parameter can be a number or a list.
    const [first] = value.matchAll(PLACEHOLDER);
    if (first?.[0] === value) return lookUp(first[1] ?? "");
    return value.replace(PLACEHOLDER, (_, name) => {
      const found = lookUp(name);
      return typeof found === "string" ? found : stringifyJson(found);
    });
  };

  const filled = fill(rest, place) as Table;
  for (const name of Object.keys(given)) {
    if (!known.has(name)) caller.at("params", name).unknown("parameter", name, [...known]);
  }
  return filled;
}
