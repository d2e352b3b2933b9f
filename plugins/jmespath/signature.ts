import { HailError, type Json, messageOf, type QueryFunction, UsageError } from "hail/plugin";
import { compileError, isStackOverflow, runError } from "./errors.ts";
import type { Call } from "./rewrite.ts";
import { type Evaluate, isNumber, isObject, typeOf } from "./values.ts";

type Argument = (value: Json) => unknown;
type Test = (value: unknown) => boolean;

const TYPES: Record<string, Test> = {
  any: (value) => typeof value !== "function",
  number: isNumber,
  "exact-number": isNumber,
  string: (value) => typeof value === "string",
  boolean: (value) => typeof value === "boolean",
  null: (value) => value === null,
  array: Array.isArray,
  object: isObject,
  expression: (value) => typeof value === "function",
  lazy: () => true,
};

interface Parameter {
  types: string[];
  accepts: Test;
  optional: boolean;
  repeats: boolean;
  /** It asks for `number`, so a `bigint`, which would break its arithmetic, is made a double. */
  rounds: boolean;
}

function parameterOf(name: string, written: string): Parameter {
  const [, list = "", marks = ""] = /^(.*?)((?:\?|\.\.\.)*)$/s.exec(String(written).trim()) ?? [];
  const types = list.split("|").map((type) => type.trim());
  const tests = types.map((type): Test => {
    const item = /^array<(.+)>$/.exec(type)?.[1];
    const test = Object.hasOwn(TYPES, item ?? type) ? TYPES[item ?? type] : undefined;
    if (test) return item ? (value) => Array.isArray(value) && value.every(test) : test;
    throw new UsageError(`the signature of ${name}() has an unknown type "${type}"`, {
      hint: `known: ${Object.keys(TYPES).join(", ")}, array<TYPE>`,
    });
  });
  return {
    types,
    accepts: tests.reduce((either, or) => (value) => either(value) || or(value)),
    optional: marks.includes("?"),
    repeats: marks.includes("..."),
    rounds: types.includes("number") || types.includes("array<number>"),
  };
}

/** A signature as users see it. How a function takes its arguments is no concern of its caller. */
export function formatSignature(name: string, { signature }: QueryFunction): string {
  return `${name}(${signature.join(", ").replaceAll("exact-", "").replaceAll("lazy", "any")})`;
}

function describeType(value: unknown): string {
  if (!Array.isArray(value) || value.length === 0) return typeOf(value);
  return `array<${[...new Set(value.map(typeOf))].join("|")}>`;
}

function rounded(value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  return Array.isArray(value) ? value.map((item) => (typeof item === "bigint" ? Number(item) : item)) : value;
}

function checkArity(call: Call, definition: QueryFunction, parameters: Parameter[], count: number): void {
  const least = parameters.filter((parameter) => !parameter.optional).length;
  const most = parameters.at(-1)?.repeats ? Number.POSITIVE_INFINITY : parameters.length;
  if (count >= least && count <= most) return;
  const range = most === least ? least : Number.isFinite(most) ? `${least} to ${most}` : `${least} or more`;
  const message = `${call.name}() takes ${range} argument${range === 1 ? "" : "s"}, not ${count}`;
  throw compileError("invalid-arity", message, call.span, formatSignature(call.name, definition));
}

/**
 * Checks the number of arguments now, and returns a closure that checks their types and calls.
 * A `TypeError` from the function is an invalid-type, and any other error an invalid-value.
 */
export function bind(call: Call, definition: QueryFunction, args: readonly Argument[]): Evaluate {
  const count = args.length;
  const declared = definition.signature.map((written) => parameterOf(call.name, written));
  checkArity(call, definition, declared, count);
  const label = call.load ? `"${call.name}"` : `${call.name}()`;

  const mismatch = ({ types }: Parameter, index: number, value: unknown): HailError => {
    const wanted = types.join(" or ").replaceAll("exact-", "").replace(/^any$/, "a value");
    const place = call.load || count === 1 ? "" : ` as argument ${index + 1}`;
    const hint = types.includes("expression") ? "write & before an expression to pass it: &name" : undefined;
    const message = `${label} needs ${wanted}${place} but got ${describeType(value)}`;
    return runError("invalid-type", message, call.span, hint);
  };

  const checked = args.map((arg, index): Argument => {
    const parameter = (declared[index] ?? declared.at(-1)) as Parameter;
    const { accepts, rounds, types } = parameter;
    if (types.includes("lazy")) return (value) => () => arg(value);
    return (value) => {
      const given = arg(value);
      if (!accepts(given)) throw mismatch(parameter, index, given);
      return rounds ? rounded(given) : given;
    };
  });

  return (value) => {
    const given = checked.map((arg) => arg(value));
    try {
      return asJson(definition.call(...(given as never[])));
    } catch (error) {
      if (error instanceof HailError || isStackOverflow(error)) throw error;
      const kind = error instanceof TypeError ? "invalid-type" : "invalid-value";
      throw runError(kind, `${label}: ${messageOf(error)}`, call.span);
    }
  };
}

function asJson(result: unknown): Json {
  if (typeof result === "number") return Number.isFinite(result) ? result : null;
  if (typeof result === "function") throw new TypeError("an expression reference is not a value");
  if (result instanceof Date) return result.toJSON();
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new Error("it returned a promise, but a query function cannot be async");
  }
  return (result ?? null) as Json;
}
