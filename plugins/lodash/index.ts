import * as lodash from "es-toolkit/compat";
import { definePlugin, type Json, type QueryFunction } from "hail/plugin";
import { ALLOWED, type Callback, MUTATING } from "./allowed.ts";
import { GUARDS } from "./guards.ts";

type Call = (...args: unknown[]) => unknown;
type Expression = (value: unknown) => Json;

/** A deep copy that holds only JSON: lodash's `undefined`, NaN and inherited methods become null. */
function copyAsJson(value: unknown): Json {
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  if (value === undefined || value === null || typeof value === "function") return null;
  if (typeof value !== "object") return value as Json;
  if (Array.isArray(value)) return Array.from(value, copyAsJson);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyAsJson(item)]));
}

const holds = (value: Json): boolean =>
  typeof value === "object" ? !lodash.isEmpty(value) : value !== false && value !== "";

/** A property path can hand a callback an inherited method, which no expression may get hold of. */
const given = (value: unknown): unknown => (typeof value === "function" ? null : (value ?? null));

const ADAPTERS: Record<Callback, (expression: Expression) => Call> = {
  iteratee: (expression) => (value) => expression(given(value)),
  predicate: (expression) => (value) => holds(expression(given(value))),
  pair: (expression) => (a, b) => expression([a, b].map(given)),
  comparator: (expression) => (a, b) => holds(expression([a, b].map(given))),
  spread:
    (expression) =>
    (...args) =>
      expression(args.map(given)),
};

function adapt(name: string, signature: string, callback: Callback): QueryFunction {
  const original = (lodash as unknown as Record<string, Call>)[name] as Call;
  // `toString` is one of the names, and every object inherits that.
  const guard = Object.hasOwn(GUARDS, name) ? GUARDS[name] : undefined;
  const call = guard?.(original) ?? original;
  // A merge goes on to write into what it took from earlier arguments, so all of them are copied.
  const protect = MUTATING.has(name) ? copyAsJson : (value: unknown): unknown => value;
  const prepare = (arg: unknown): unknown => {
    if (typeof arg !== "function") return protect(arg);
    return ADAPTERS[callback]((value) => protect(arg(value)) as Json);
  };
  return {
    signature: signature.split(", "),
    summary: `lodash's ${name}`,
    call: (...args: unknown[]) => copyAsJson(call(...args.map(prepare))),
  };
}

export default definePlugin({
  name: "lodash",
  functions: Object.fromEntries(
    ALLOWED.flatMap(([signature, names, callback = "iteratee"]) =>
      names.split(" ").map((name) => [`_${name}`, adapt(name, signature, callback)]),
    ),
  ),
});
