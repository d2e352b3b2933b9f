import {
  type Format,
  isTable,
  type KeyPath,
  parseTemplate,
  type SourceFile,
  type Table,
  UsageError,
} from "hail/plugin";
import type { Imported, Warn } from "./imported.ts";
import { tableOf, textOf } from "./source.ts";
import { hasBody } from "./tidy.ts";

const COMMAND = /^\s*(\$\(|shell:)/;
/** Keys whose tables are sent as JSON. */
const JSON_KEYS = ["json", "body", "send"];

/** Reads a file in one of hail's own formats. Its commands do not come along. */
export function readCollection(source: SourceFile, format: Format, name: string, warn: Warn): Imported {
  const document = format.parse(source);
  for (const { message, position } of document.warnings ?? [])
    warn(position ? `line ${position.line}: ${message}` : message);

  /** A number's text in the file, where that is not how it would be printed: `2.50`, `007`. */
  const digitsAt = (value: unknown, path: KeyPath): string | undefined => {
    const span = typeof value === "number" ? document.locate(path) : undefined;
    const typed = span && source.text.slice(span.start, span.end);
    return typed && typed !== String(value) && Number(typed) === value ? typed : undefined;
  };
  /** A table's entries as written. JavaScript moves keys that look like integers to the front. */
  const entriesOf = (table: Table, path: KeyPath): [string, unknown][] => {
    const start = (key: string): number => document.locate([...path, key])?.start ?? 0;
    const entries = Object.entries(table).filter(([, value]) => value !== undefined);
    return /^\d+$/.test(entries[0]?.[0] ?? "") ? entries.sort(([a], [b]) => start(a) - start(b)) : entries;
  };
  const jsonText = (value: unknown, path: KeyPath): string => {
    if (Array.isArray(value)) return `[${value.map((item, index) => jsonText(item, [...path, index]))}]`;
    if (isTable(value))
      return `{${entriesOf(value, path).map(([key, item]) => `${quote(key)}:${jsonText(item, [...path, key])}`)}}`;
    if (typeof value === "string" || value instanceof Date) return quote(textOf(value));
    const digits = digitsAt(value, path);
    return digits && /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(digits) ? digits : String(value);
  };
  const fitsToml = (value: unknown, path: KeyPath): boolean =>
    typeof value === "object"
      ? value !== null &&
        Object.entries(value).every(([key, item]) =>
          Array.isArray(value)
            ? fitsToml(item, [...path, Number(key)])
            : !/^\d+$/.test(key) && fitsToml(item, [...path, key]),
        )
      : digitsAt(value, path) === undefined;
  /** What TOML cannot hold as it is becomes text that hail reads the same way. */
  const convert = (value: unknown, path: KeyPath): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => convert(item ?? "", [...path, index]));
    if (!isTable(value)) return digitsAt(value, path) ?? value;
    const isNamed = /^(headers|params|form|multipart|variables)$/.test(String(path.at(-1)));
    const entries = Object.entries(value).map(([key, item]) => {
      if (item === null) return [key, isNamed ? "" : undefined];
      const isJson =
        !isNamed && typeof item === "object" && (path.at(-1) === "graphql" || JSON_KEYS.includes(key));
      if (!isJson) return [key, convert(item, [...path, key])];
      return fitsToml(item, [...path, key])
        ? [key, item]
        : [key === "body" ? "json" : key, jsonText(item, [...path, key])];
    });
    return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
  };

  const data = convert(document.data ?? {}, []);
  const isWrapped = isTable(data) && ("requests" in data || !("url" in data || "method" in data));
  const {
    requests = [],
    variables,
    defaults,
    $schema: _,
    ...shared
  }: Table = isWrapped ? data : { requests: data };
  const list = [requests].flat();
  if (list.length === 0 || !list.every((keys) => isTable(keys) && (keys.url || tableOf(defaults).url)))
    throw new UsageError("it has no requests, or one that has no url");
  const withoutGet = (keys: Table): Table => {
    const isImplied =
      keys.method === "GET" && !tableOf(defaults).method && !hasBody({ ...tableOf(defaults), ...keys });
    return isImplied ? { ...keys, method: undefined } : keys;
  };
  return {
    name,
    variables: (withoutCommands({ variables }, warn).variables as Table) ?? {},
    shared: { ...shared, defaults: withoutCommands(tableOf(defaults), warn) },
    requests: list.map((keys) => ({ keys: withoutCommands(withoutGet(tableOf(keys)), warn), group: [] })),
  };
}

/** A template as a JSON string, with its placeholders as they were. */
function quote(template: string): string {
  const parts = parseTemplate(template).map((part) =>
    typeof part === "string" ? JSON.stringify(part).slice(1, -1).replaceAll("{{", "\\{{") : part.source,
  );
  return `"${parts.join("")}"`;
}

/** A command in a definition becomes text, and a query that is a command is left out. */
function withoutCommands(keys: Table, warn: Warn): Table {
  const hint = "hail export --to toml keeps commands";
  const clean = (value: unknown, change: (text: string) => string | undefined): unknown => {
    if (Array.isArray(value))
      return value.map((item) => clean(item, change)).filter((item) => item !== undefined);
    if (!isTable(value)) return typeof value === "string" ? change(value) : value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, clean(item, change)]));
  };
  const definition = (text: string): string => {
    if (/(?<!\\)\$\(/.test(text)) warn(`${text.slice(0, 60)} is now text, and will not run; ${hint}`);
    return text.replace(/(?<!\\)\$\(/g, "\\$(");
  };
  const query = (text: string): string | undefined =>
    COMMAND.test(text) ? void warn(`the command ${text.slice(0, 60)} is left out; ${hint}`) : text;
  const cleaned: Table = { ...keys, variables: clean(keys.variables, definition) };
  for (const key of ["filter", "query", "extract", "assert"]) cleaned[key] = clean(keys[key], query);
  if (keys.messages)
    cleaned.messages = [keys.messages]
      .flat()
      .map((step) => ({ ...tableOf(step), expect: clean(tableOf(step).expect, query) }));
  return cleaned;
}
