import { indentJson, isTable, type Pair, parseJson, stringifyJson, type Table } from "hail/plugin";
import type { Target } from "../result.ts";
import type { Part } from "./editor.ts";

const BODY_KEYS = ["body", "json", "form", "graphql", "bodyFile", "multipart", "bodyParts"];

/** One part of a request as text to edit, with its variables as written. */
export interface Editable {
  text: string;
  /** The keys that an edited text changes, or why it cannot be read. */
  read(text: string): Table | string;
}

/** The request's own keys, without what it inherits. */
function ownKeys({ spec, changes, isNew }: Target): Table {
  return isNew ? { ...changes } : { ...spec.written, ...changes };
}

/** `changes` with more laid over them. One that puts back what the file has is dropped. */
export function withChanges(target: Target, more: Table): Target {
  const saved = target.isNew ? {} : target.spec.written;
  const changes = Object.entries({ ...target.changes, ...more }).filter(
    ([key, value]) =>
      !(Bun.deepEquals(value, saved[key]) && stringifyJson(value) === stringifyJson(saved[key])),
  );
  return { ...target, changes: changes.length > 0 ? Object.fromEntries(changes) : undefined };
}

function pairsOf(written: unknown): [string, unknown][] {
  if (Array.isArray(written)) return written;
  return Object.entries(isTable(written) ? written : {}).flatMap(([name, values]) =>
    [values].flat().map((value): [string, unknown] => [name, value]),
  );
}

/** The file may have spelt a number as 1.10, which the parsed value has forgotten and `read` has not. */
function spell(name: string, value: unknown, read: readonly Pair[]): string {
  const spelt = read.find(
    (pair) => pair[0] === name && typeof value === "number" && Number(pair[1]) === value,
  );
  return spelt?.[1] ?? (value instanceof Date ? value.toISOString() : String(value ?? ""));
}

/** The changes as they are to be sent: an untouched number keeps the digits that its file gave it. */
export function changesToSend({ spec, changes = {} }: Target): Table {
  const read = {
    params: spec.params,
    headers: spec.headers,
    form: spec.body?.kind === "form" ? spec.body.fields : [],
  };
  const spelt = Object.entries(read)
    .filter(([key]) => typeof changes[key] === "object")
    .map(([key, pairs = []]) => [
      key,
      pairsOf(changes[key]).map(([name, value]) => [name, spell(name, value, pairs)]),
    ]);
  return { ...changes, ...Object.fromEntries(spelt) };
}

function pairLines(key: string, written: unknown, joint: ": " | "=", read: readonly Pair[] = []): Editable {
  const old = pairsOf(written).map(([name, value]) => ({ name, value, text: spell(name, value, read) }));
  return {
    text: old.map(({ name, text }) => `${name}${joint}${text}`).join("\n"),
    read(edited) {
      const pairs: [string, unknown][] = [];
      for (const [index, line] of edited.split("\n").entries()) {
        if (!line.trim()) continue;
        const at = line.indexOf(joint.trim(), 1);
        if (at < 0) return `line ${index + 1} needs the form name${joint}value`;
        const [name, text] = [line.slice(0, at).trim(), line.slice(at + 1).trim()];
        // An untouched value keeps its type and blanks, so that saving leaves its text alone.
        const same = old.find((pair) => pair.name === name && pair.text.trim() === text);
        pairs.push([name, same ? same.value : text]);
      }
      if (pairs.length === 0) return { [key]: undefined };
      const groups = [...Map.groupBy(pairs, ([name]) => name)];
      const table = Object.fromEntries(
        groups.map(([name, all]) => [name, all.length > 1 ? all.map((pair) => pair[1]) : all[0]?.[1]]),
      );
      const keepsOrder = Bun.deepEquals(pairsOf(table), pairs);
      return { [key]: keepsOrder && !Array.isArray(written) ? table : pairs };
    },
  };
}

/** The value of JSON text, if a table in a file can hold it with nothing lost. */
function asTable(text: string): unknown {
  try {
    const value = parseJson(text);
    const compact = stringifyJson(value);
    const isExact = compact === indentJson(text, { indent: 0 }) && !/[:,[]null[,\]}]/.test(compact);
    return isExact && value && typeof value === "object" ? value : undefined;
  } catch {
    return undefined;
  }
}

function bodyText(target: Target, own: Table): Editable | undefined {
  const key = BODY_KEYS.find((each) => own[each] !== undefined);
  const written = key === undefined ? "" : own[key];
  const { body } = target.spec;
  const isSaved = !target.isNew && !(key && target.changes?.[key]);
  const set = (to: string, text: string, value: unknown = text): Table => ({
    ...(key && { [key]: undefined }),
    ...(text.trim() && { [to]: value }),
  });
  if (key === "multipart" || key === "bodyParts") return undefined;
  if (key === "form") return pairLines(key, written, "=", body?.kind === "form" ? body.fields : []);
  if (key === "graphql" && isTable(written)) {
    return { text: String(written.query), read: (query) => set(key, query, { ...written, query }) };
  }
  if (typeof written !== "object") {
    return {
      text: String(written),
      read: (text) => set(key ?? (/^\s*[[{]\s*["\d[\]{}]/.test(text) ? "json" : "body"), text),
    };
  }
  return {
    text: indentJson(isSaved && body?.kind === "json" ? body.text : stringifyJson(written)),
    read(text) {
      const table = asTable(text);
      return table ? set(key ?? "json", text, table) : set("json", text);
    },
  };
}

/** Undefined for a part that only the file's own syntax can express. */
export function editable(target: Target, part: Part): Editable | undefined {
  const own = ownKeys(target);
  const pairs = (key: "params" | "headers", joint: ": " | "="): Editable | undefined =>
    pairsOf(own[key]).some(([, value]) => String(value).includes("\n"))
      ? undefined
      : pairLines(key, own[key], joint, target.spec[key]);
  switch (part) {
    case "url":
      return {
        text: String(own.url ?? target.spec.url),
        read: (text) => (text.trim() ? { url: text.trim() } : "a request needs a URL"),
      };
    case "params":
      return pairs(part, "=");
    case "headers":
      return pairs(part, ": ");
    case "body":
      return bodyText(target, own);
    case "auth":
      return undefined;
  }
}
