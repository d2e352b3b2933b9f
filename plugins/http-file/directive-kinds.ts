import { type KeyPath, parseJson, type Table } from "hail/plugin";
import type { Draft } from "./draft.ts";
import type { Token } from "./lines.ts";
import { readList, unwrap, writeListItem } from "./words.ts";

/** How one directive's value maps onto a request key, both ways. */
export interface Kind {
  path: KeyPath;
  /** It may stand with no value. */
  bare?: boolean;
  read(value: Token, draft: Draft): void;
  /** The value of each line that says this. Undefined for another spelling, which is only read. */
  write?(value: never): string[];
}

const pathOf = (key: string): KeyPath => key.split(".");

export function readOnly({ write: _, ...kind }: Kind): Kind {
  return kind;
}

export function single(
  key: string,
  parse: (value: Token, draft: Draft) => unknown,
  write: (value: never) => string[],
): Kind {
  const path = pathOf(key);
  return { path, read: (value, draft) => draft.set(path, parse(value, draft), value), write };
}

export function repeated(
  key: string,
  parse: (text: string) => string[],
  write: (item: string) => string,
): Kind {
  return {
    path: [key],
    read(value, draft) {
      for (const item of parse(value.text)) draft.push(key, item, value);
    },
    write: (items: unknown) => [items].flat().map((item) => write(String(item))),
  };
}

/** A query means the same on one line, unless a literal in it has a line break. */
export function onOneLine(query: string): string {
  return query.trim().replace(/'[^']*'|`[^`]*`|"[^"]*"|(\s*\n\s*)/g, (all, space) => (space ? " " : all));
}

export const wrap = (value: string): string =>
  /^(=|$)/.test(value) || value !== unwrap(value.trim()) ? `"${value}"` : value;

/** Text that may be in quotes. */
export const text = (key: string): Kind =>
  single(
    key,
    (value) => unwrap(value.text),
    (value: unknown) => [wrap(String(value))],
  );

export const query = (key: string): Kind =>
  single(
    key,
    (value) => value.text,
    (value: string) => (value ? [onOneLine(value)] : []),
  );

export const list = (key: string): Kind => repeated(key, readList, writeListItem);

/** On with no value. A `negative` one, such as `@no-log`, sets its key to false. */
export function flag(key: string, negative = false): Kind {
  const parse = (value: Token, draft: Draft): boolean => {
    const [word = ""] = value.text.split(/\s/, 1);
    if (/^(false|no|off|0)$/i.test(word)) return negative;
    if (/^(true|yes|on|1|#.*|\/\/.*|)$/i.test(word)) return !negative;
    return draft.fail(value, `"${value.text}" is not true or false`);
  };
  const write = (value: unknown): string[] => {
    const on = (String(value).toLowerCase() === "true") !== negative;
    return [on && negative ? "" : String(on)];
  };
  return { ...single(key, parse, write), bare: true };
}

export function toCount(text: string, at: Token, draft: Draft): number {
  return /^\d{1,15}$/.test(text) ? Number(text) : draft.fail(at, `"${text}" is not a whole number`);
}

const UNITS: Record<string, number> = { "": 1000, ms: 1, s: 1000, m: 60_000 };

export function toSeconds(text: string, at: Token, draft: Draft): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?|\.\d+)\s*(ms|s|m)?$/.exec(text.toLowerCase()) ?? [];
  if (amount === undefined)
    draft.fail(at, `"${text}" is not a length of time`, "write seconds, or 500 ms, 30 s or 2 m");
  return unit === "" ? Number(amount) : (Number(amount) * (UNITS[unit] ?? 0)) / 1000;
}

export const number = (key: string, parse: typeof toCount): Kind =>
  single(
    key,
    (value, draft) => parse(value.text, value, draft),
    (value: unknown) => [String(value)],
  );

/** One entry of a table on each line: `name value`, or with `joint` "=", `name=value`. */
export function entries(
  key: string,
  joint: " " | "=",
  example: string,
  write: (value: string) => string,
): Kind {
  const pattern = joint === "=" ? /^([^=]*[^=\s])\s*=\s*(.*)$/s : /^([^\s=]+)(?:\s*=\s*|\s+)(\S.*)$/s;
  return {
    path: [key],
    read(value, draft) {
      const [, name, rest = ""] = pattern.exec(value.text) ?? [];
      if (name === undefined) return draft.fail(value, "this needs a name and a value", `as in ${example}`);
      draft.set([key, name], joint === "=" ? unwrap(rest) : rest, {
        start: value.end - rest.length,
        end: value.end,
      });
    },
    write: (table: Table) =>
      Object.entries(table).map(([name, value]) => name + joint + write(String(value))),
  };
}

/** A value written as JSON, or as a TOML inline table. */
export function structured(written: string, at: Token, draft: Draft): unknown {
  try {
    return parseJson(written);
  } catch {
    try {
      return (Bun.TOML.parse(`value = ${written}`) as Table).value;
    } catch {
      return draft.fail(at, "this is not valid JSON", "it must stand on one line");
    }
  }
}
