import { isTable, type Pair, parseTemplate, stringifyJson, UsageError } from "hail/plugin";

export function cannotSay(what: string, hint = "keep this request in a TOML, YAML or JSON file"): never {
  throw new UsageError(`a .http file cannot hold ${what}`, { hint });
}

/** A table, where a list repeats a name, or a list of pairs already. */
export function toEntries(value: unknown): [string, unknown][] {
  if (Array.isArray(value)) return value.map(([name, item]) => [String(name), item]);
  return Object.entries(value ?? {})
    .filter(([, items]) => items !== undefined)
    .flatMap(([name, items]) => [items].flat().map((item): [string, unknown] => [name, item]));
}

export function toPairs(value: unknown): Pair[] {
  return toEntries(value).map(([name, item]) => [name, String(item ?? "")]);
}

/** Encodes the literal runs of a template, and leaves its variables as they are. */
export function encodeLiterals(template: string, encode: (text: string) => string): string {
  return parseTemplate(template)
    .map((part) => (typeof part === "string" ? encode(part.toWellFormed()) : part.source))
    .join("");
}

export function encodeFields(fields: unknown, encode: (text: string) => string): string {
  return toPairs(fields)
    .map((pair) => pair.map((text) => encodeLiterals(text, encode)).join("="))
    .join("&");
}

/** The format has no place for parameters but the URL. */
export function withParams(url: string, params: unknown): string {
  const query = encodeFields(params, encodeURIComponent);
  const [base = ""] = url.split("#", 1);
  const joint = !query || /[?&]$/.test(base) ? "" : base.includes("?") ? "&" : "?";
  return base + joint + query + url.slice(base.length);
}

/** A string is JSON text already. A table becomes the text that hail sends for it. */
export function toJsonText(value: unknown): string {
  return typeof value === "string" ? value : writeJson(value);
}

function writeJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(writeJson)}]`;
  if (isTable(value)) {
    const given = Object.entries(value).filter(([, item]) => item !== undefined);
    return `{${given.map(([key, item]) => `${writeJson(key)}:${writeJson(item)}`)}}`;
  }
  if (typeof value !== "string") return stringifyJson(value);
  return `"${encodeLiterals(value, (text) => JSON.stringify(text).slice(1, -1).replaceAll("{{", "\\{{"))}"`;
}
