import { didYouMean } from "../api/diagnostic.ts";
import { isTable } from "../api/exact-json.ts";
import type { Pair } from "../api/header-list.ts";
import type { FileRef, Table } from "../api/spec.ts";
import type { Cursor } from "./cursor.ts";

/** One declaration that both validates a value and describes it as JSON Schema. */
export interface Shape<T> {
  read(value: unknown, at: Cursor): T;
  schema: Table;
}

export function expected(what: string, value: unknown, at: Cursor, hint?: string): never {
  const kind =
    typeof value === "string" ? "text" : `a ${typeof value === "bigint" ? "number" : typeof value}`;
  const found = Array.isArray(value) ? "a list" : isTable(value) ? "a table" : value === null ? "null" : kind;
  return at.fail(`${at.label} must be ${what}, but is ${found}`, hint);
}

/** Adds the sentence that editors and the docs show for a key. */
export function about<T>(description: string, shape: Shape<T>): Shape<T> {
  return { read: shape.read, schema: { description, ...shape.schema } };
}

export function convert<From, To>(shape: Shape<From>, change: (value: From, at: Cursor) => To): Shape<To> {
  return { read: (value, at) => change(shape.read(value, at), at), schema: shape.schema };
}

export const anything: Shape<unknown> = { read: (value) => value, schema: {} };

/** Any scalar, as the text that was typed: `1.10` and `007` stay as they are. */
export const text: Shape<string> = {
  schema: { type: ["string", "number", "boolean"] },
  read(value, at) {
    if (typeof value === "string") return value;
    if (typeof value === "boolean" || typeof value === "bigint") return String(value);
    if (value instanceof Date) return at.literal() ?? value.toISOString();
    if (typeof value !== "number") {
      return expected(
        "text",
        value,
        at,
        isTable(value) ? "put quotes around a value that starts with {{" : undefined,
      );
    }
    const literal = at.literal();
    return literal && Number(literal) === value ? literal : String(value);
  },
};

export const boolean: Shape<boolean> = {
  schema: { type: "boolean" },
  read(value, at) {
    if (typeof value === "string" && /^(true|false)$/i.test(value)) return value.toLowerCase() === "true";
    return typeof value === "boolean" ? value : expected("true or false", value, at);
  },
};

export const number: Shape<number> = {
  schema: { type: "number", minimum: 0 },
  read(value, at) {
    const found = typeof value === "string" && value.trim() ? Number(value) : value;
    if (typeof found !== "number" || !Number.isFinite(found)) return expected("a number", value, at);
    return found >= 0 ? found : at.fail(`${at.label} must be 0 or more`);
  },
};

export const file: Shape<FileRef> = {
  schema: { type: "string" },
  read: (value, at) => ({ path: text.read(value, at), folder: at.reading.folder }),
};

export function oneOf<const Choice extends string>(...choices: Choice[]): Shape<Choice> {
  return {
    schema: { enum: choices },
    read(value, at) {
      const given = text.read(value, at);
      const hint = (): string | undefined => didYouMean(given, choices);
      const choice = choices.find((candidate) => candidate === given.trim().toLowerCase());
      return choice ?? at.fail(`${at.label} must be one of ${choices.join(", ")}, but is "${given}"`, hint());
    },
  };
}

/** A list, or one item standing for a list of one. */
export function list<T>(item: Shape<T>): Shape<T[]> {
  return {
    schema: { anyOf: [{ type: "array", items: item.schema }, item.schema] },
    read: (value, at) =>
      Array.isArray(value)
        ? value.map((each, index) => item.read(each, at.at(index)))
        : [item.read(value, at)],
  };
}

/** A table whose keys are the user's own names. */
export function record<T>(item: Shape<T>): Shape<Record<string, T>> {
  return {
    schema: { type: "object", additionalProperties: item.schema },
    read(value, at) {
      if (!isTable(value)) return expected("a table", value, at);
      const result: Record<string, T> = Object.create(null);
      for (const [key, each] of at.entries(value)) result[key] = item.read(each ?? "", at.at(key));
      return result;
    },
  };
}

export type Fields = Record<string, Shape<unknown>>;
export type Read<F extends Fields> = { [Key in keyof F]?: F[Key] extends Shape<infer T> ? T : never };

/** A table of known keys. An unknown one is a warning, except `x-…`, which is left to plugins. */
export function table<F extends Fields>(fields: F): Shape<Read<F>> {
  return {
    get schema() {
      const properties = Object.fromEntries(
        Object.entries(fields).map(([key, shape]) => [key, shape.schema]),
      );
      return { type: "object", properties, patternProperties: { "^x-": {} }, additionalProperties: false };
    },
    read(value, at) {
      if (!isTable(value)) return expected("a table", value, at);
      const result: Table = {};
      for (const key in value) {
        const shape = Object.hasOwn(fields, key) ? fields[key] : undefined;
        if (!shape) {
          if (!/^(x-|\$schema$)/.test(key))
            at.at(key).warn(`unknown key "${key}"`, didYouMean(key, Object.keys(fields)));
        } else if (value[key] !== null && value[key] !== undefined) {
          result[key] = shape.read(value[key], at.at(key));
        }
      }
      return result as Read<F>;
    },
  };
}

/** Reads a table with one shape and any other value with another. */
export function tableOr<A, B>(whenTable: Shape<A>, otherwise: Shape<B>): Shape<A | B> {
  return {
    schema: { anyOf: [otherwise.schema, whenTable.schema] },
    read: (value, at) => (isTable(value) ? whenTable : otherwise).read(value, at),
  };
}

/** Names with values, where a list repeats the name. A list of `[name, value]` also keeps any order. */
export function named<T>(item: Shape<T>): Shape<(readonly [string, T])[]> {
  const values = list(item);
  const pair = { type: "array", items: [{ type: "string" }, item.schema], minItems: 2, maxItems: 2 };
  return {
    schema: {
      anyOf: [
        { type: "object", additionalProperties: values.schema },
        { type: "array", items: pair },
      ],
    },
    read(value, at) {
      if (isTable(value)) {
        return at
          .entries(value)
          .flatMap(([name, each]) => values.read(each ?? "", at.at(name)).map((one) => [name, one] as const));
      }
      if (!Array.isArray(value)) return expected("a table of names and values", value, at);
      return value.map((each, index) => {
        if (!Array.isArray(each) || each.length !== 2)
          return expected("a table, or [name, value] pairs", each, at.at(index));
        return [text.read(each[0], at.at(index, 0)), item.read(each[1], at.at(index, 1))] as const;
      });
    },
  };
}

export const pairs: Shape<Pair[]> = named(text);
