import type { Pair, Table } from "hail/plugin";
import { tableOf, tablesOf, textOf } from "../source.ts";

/** Postman's dynamic variables that hail has under another name. */
const RENAMED: Record<string, string> = { $randomUUID: "$uuid" };
export const DYNAMIC = ["$guid", "$uuid", "$timestamp", "$isoTimestamp", "$randomInt"];

/** Postman writes `{{name}}` as hail does. */
export function template(value: unknown): string {
  return textOf(value).replace(/\{\{(\$\w+)\}\}/g, (all, name) =>
    RENAMED[name] ? `{{${RENAMED[name]}}}` : all,
  );
}

/** A variable's definition, in which `$(` would start a command. */
export function definition(value: unknown): string {
  const text = typeof value === "object" && value !== null ? JSON.stringify(value) : template(value);
  return text.replaceAll("$(", "\\$(");
}

/** The entries of a list that are switched on. */
export function enabled(list: unknown): Table[] {
  return tablesOf(list).filter((entry) => entry.disabled !== true && entry.enabled !== false);
}

export function pairsOf(list: unknown): Pair[] {
  return enabled(list)
    .map((entry): Pair => [template(entry.key), template(entry.value)])
    .filter(([name]) => name !== "");
}

export function variablesOf(list: unknown): Table {
  const entries = enabled(list).map((entry) => {
    const value = definition(entry.value);
    return [textOf(entry.key ?? entry.id).trim(), entry.type === "secret" ? { value, secret: true } : value];
  });
  return Object.fromEntries(entries.filter(([name]) => name));
}

export function descriptionOf(value: unknown): string | undefined {
  return (textOf(value) || textOf(tableOf(value).content)).replaceAll("\r\n", "\n").trim() || undefined;
}
