import { isTable, type Json, stringifyJson } from "hail/plugin";

/** JSON with sorted keys, so that equal values give equal text. A sorted copy would put "2" before "10". */
export function canonicalJson(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(",")}]`;
  if (!isTable(value)) return stringifyJson(value);
  const member = (key: string): string => `${JSON.stringify(key)}:${canonicalJson(value[key] as Json)}`;
  return `{${Object.keys(value).sort().map(member).join(",")}}`;
}

/** A string as it is, and anything else as JSON. */
export function asText(value: unknown): string {
  return typeof value === "string" ? value : stringifyJson(value);
}
