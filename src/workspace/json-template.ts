import { isTable } from "../api/exact-json.ts";
import { parseTemplate } from "../api/template.ts";
import type { Cursor } from "./cursor.ts";
import { type Shape, text } from "./shapes.ts";

const MAX_DEPTH = 1000;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;

/** JSON text with placeholders. A string is that text already; a table keeps its order and digits. */
export const jsonTemplate: Shape<string> = {
  schema: {},
  read: (value, at) => (typeof value === "string" ? value : write(value, at, 0)),
};

function write(value: unknown, at: Cursor, depth: number): string {
  if (depth > MAX_DEPTH) at.fail(`the JSON is nested deeper than the limit of ${MAX_DEPTH} levels`);
  if (Array.isArray(value)) return `[${value.map((item, index) => write(item, at.at(index), depth + 1))}]`;
  if (isTable(value)) {
    return `{${at.entries(value).map(([key, item]) => `${quote(key)}:${write(item, at.at(key), depth + 1)}`)}}`;
  }
  if (typeof value === "string" || value instanceof Date) return quote(text.read(value, at));
  if (typeof value !== "number") return String(value ?? null);
  if (!Number.isFinite(value)) at.fail(`JSON has no way to write ${value}`, "put it in quotes");
  const typed = text.read(value, at);
  return JSON_NUMBER.test(typed) ? typed : String(value);
}

/** Quotes the literal runs and leaves each placeholder as it was written. */
function quote(template: string): string {
  if (!template.includes("{{")) return JSON.stringify(template);
  const parts = parseTemplate(template).map((part) =>
    typeof part === "string" ? JSON.stringify(part).slice(1, -1).replaceAll("{{", "\\{{") : part.source,
  );
  return `"${parts.join("")}"`;
}
