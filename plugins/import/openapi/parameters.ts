import { escapeTemplate, isTable, type Pair, type Table } from "hail/plugin";
import { uniqueName } from "../imported.ts";
import { listOf, tableOf, textOf } from "../source.ts";
import { asText, variableName } from "./body.ts";
import type { Follow } from "./references.ts";
import { exampleOf } from "./sample.ts";

/** The media types decide these headers. */
const RESERVED = /^(accept|content-type)$/i;
const SEPARATORS: Record<string, string> = {
  ssv: " ",
  spaceDelimited: " ",
  tsv: "\t",
  pipes: "|",
  pipeDelimited: "|",
};

export interface Parameters {
  path: string;
  params: Pair[];
  headers: Pair[];
  variables: Table;
  /** The optional ones that are not sent. */
  unused: string[];
}

/**
 * Makes a variable of each parameter, with the spec's example or default as its value. A required one with
 * neither has no value, so hail asks for it. An optional one with neither is not sent.
 */
export function readParameters(path: string, parameters: Table[], follow: Follow): Parameters {
  const result: Parameters = { path, params: [], headers: [], variables: {}, unused: [] };
  const taken = new Map<string, number>();
  const inPath = new Map<string, string>();
  const cookies: string[] = [];
  const placeholder = (name: string, value: unknown): string => {
    const variable = uniqueName(variableName(name), taken, "_");
    if (value !== undefined) result.variables[variable] = escapeTemplate(asText(value), { commands: true });
    return `{{${variable}}}`;
  };

  for (const parameter of parameters.toSorted((a, b) => Number(b.in === "path") - Number(a.in === "path"))) {
    const [name, place] = [textOf(parameter.name), textOf(parameter.in)];
    if (!name || !["path", "query", "header", "cookie"].includes(place)) continue;
    if (place === "header" && RESERVED.test(name)) continue;
    const media = tableOf(Object.values(tableOf(parameter.content))[0]);
    const schema = follow(parameter.schema ?? media.schema ?? parameter);
    const isRequired = parameter.required === true || place === "path";
    const value =
      exampleOf(parameter, follow) ??
      exampleOf(media, follow) ??
      schema.example ??
      listOf(schema.examples)[0] ??
      schema.default ??
      (isRequired ? (schema.const ?? listOf(schema.enum)[0]) : undefined) ??
      undefined;
    if (!isRequired && value === undefined) result.unused.push(name);
    else {
      for (const [key, each] of serialize(parameter, name, value)) {
        const pair: Pair = [escapeTemplate(key), placeholder(key, each)];
        if (place === "path") inPath.set(name, pair[1]);
        else if (place === "cookie") cookies.push(pair.join("="));
        else result[place === "query" ? "params" : "headers"].push(pair);
      }
    }
  }
  if (cookies.length > 0) result.headers.push(["Cookie", cookies.join("; ")]);
  result.path = path.replace(
    /\{+([^{}]+)\}+/g,
    (_, name) => inPath.get(name) ?? placeholder(name, undefined),
  );
  return result;
}

/** The fields that a list or object is sent as, by the parameter's style. */
function serialize(parameter: Table, name: string, value: unknown): [string, unknown][] {
  // Only Swagger 2.0 has `type` on the parameter itself.
  const style = textOf(parameter.style ?? parameter.collectionFormat) || (parameter.type ? "csv" : "form");
  const explodes = parameter.in === "query" && (parameter.explode ?? /^(form|multi|deepObject)$/.test(style));
  if (parameter.content || !(Array.isArray(value) || isTable(value))) return [[name, value]];
  if (!explodes) {
    const items = isTable(value) ? Object.entries(value).flat() : value;
    return [[name, items.map(asText).join(SEPARATORS[style] ?? ",")]];
  }
  if (!isTable(value)) return value.map((item) => [name, item]);
  return Object.entries(value).map(([key, item]) => [style === "deepObject" ? `${name}[${key}]` : key, item]);
}
