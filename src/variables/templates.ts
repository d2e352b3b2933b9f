import type { Position } from "../api/errors.ts";
import { isTable } from "../api/exact-json.ts";
import type { KeyPath, RequestSpec } from "../api/spec.ts";
import { parseTemplate } from "../api/template.ts";

/** Keys that are filled in after the response, by plugins. */
export const LATE_KEYS = [
  "filter",
  "query",
  "assert",
  "extract",
  "messages",
  "expectedBodyExact",
  "expectedBodyContains",
  "expectedBodyPattern",
  "expectedBodyFields",
] as const;

/** Every string in a value that has a placeholder, with the way to it. */
export function* templatesIn(value: unknown, path: KeyPath = []): Generator<[text: string, path: KeyPath]> {
  if (typeof value === "string") {
    if (value.includes("{{")) yield [value, path];
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* templatesIn(item, [...path, index]);
  } else if (isTable(value)) {
    for (const key in value) yield* templatesIn(value[key], [...path, key]);
  }
}

export function namesIn(text: string): string[] {
  return parseTemplate(text).flatMap((part) =>
    typeof part !== "string" && part.kind === "variable" ? part.name : [],
  );
}

/** Where a request uses a variable, as near as can be told. */
export function locateUse(spec: RequestSpec, name: string): Position | undefined {
  const use = templatesIn(spec.written).find(([text]) => namesIn(text).includes(name));
  const position = spec.locate(...(use?.[1] ?? []));
  const column = position?.text?.indexOf(`{{${name}}}`) ?? -1;
  return position && column >= 0 ? { ...position, column: column + 1, length: name.length + 4 } : position;
}
