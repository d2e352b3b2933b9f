import { escapeTemplate, isTable, type Pair, stringifyJson, type Table } from "hail/plugin";
import type { Warn } from "../imported.ts";
import { listOf, tableOf, textOf } from "../source.ts";
import { FORM_TYPE, JSON_TYPE, jsonKey } from "../tidy.ts";
import type { Follow } from "./references.ts";
import { exampleOf, propertiesOf, sampleOf, unfold } from "./sample.ts";

const MULTIPART_TYPE = "multipart/form-data";
/** Media types in the order in which one is chosen. */
const PREFERRED = [/^application\/json\b/i, /json\b/i, /urlencoded/i, /form-data/i, /xml\b|^text\//i, /^/];
/** JSON longer than this is written indented. */
const ONE_LINE = 60;

/** Swagger 2.0 has body and form parameters where OpenAPI 3 has a request body. */
export function requestBodyOf(parameters: Table[], consumes: string[]): Table {
  const body = parameters.find((parameter) => parameter.in === "body");
  const fields = parameters.filter((parameter) => parameter.in === "formData");
  if (body) {
    const types = consumes.length > 0 ? consumes : [JSON_TYPE];
    return { content: Object.fromEntries(types.map((type) => [type, { schema: body.schema }])) };
  }
  if (fields.length === 0) return {};
  const hasFile = fields.some((field) => field.type === "file");
  const isMultipart = hasFile || (consumes.includes(MULTIPART_TYPE) && !consumes.includes(FORM_TYPE));
  const schema = { properties: Object.fromEntries(fields.map((field) => [field.name, field])) };
  return { content: { [isMultipart ? MULTIPART_TYPE : FORM_TYPE]: { schema } } };
}

/** The body keys, and the Content-Type, for a request body: from its example, or else its schema. */
export function readBody(requestBody: Table, follow: Follow, warn: Warn): { keys: Table; headers: Pair[] } {
  const content = tableOf(requestBody.content);
  const [listed] = PREFERRED.flatMap((pattern) => Object.keys(content).filter((each) => pattern.test(each)));
  if (listed === undefined) return { keys: {}, headers: [] };
  const media = tableOf(content[listed]);
  const tree = unfold(media.schema, follow);
  const type = listed.includes("*") ? (isFile(tree) ? "application/octet-stream" : JSON_TYPE) : listed;
  const headers: Pair[] = [["Content-Type", escapeTemplate(type)]];
  const example = exampleOf(media, follow);
  try {
    return { keys: bodyKeys(type, tree, example), headers };
  } catch {
    warn("no body could be made from its schema");
    return { keys: {}, headers };
  }
}

function bodyKeys(type: string, tree: Table, example: unknown): Table {
  if (/json\b/i.test(type)) {
    const value = example ?? sampleOf(tree) ?? {};
    // Many specs give JSON text where the value itself belongs.
    const isText = typeof value === "string" && /^\s*[[{]/.test(value);
    const compact = escapeTemplate(isText ? value.trim() : stringifyJson(value));
    const table = compact.length <= ONE_LINE && jsonKey(compact);
    return {
      json: typeof table === "object" ? table : isText ? compact : escapeTemplate(stringifyJson(value, 2)),
    };
  }
  if (/urlencoded|^multipart\//i.test(type) && typeof example !== "string") {
    const schemas = propertiesOf(tree);
    const isForm = /urlencoded/i.test(type);
    const fields = Object.entries(tableOf(example ?? sampleOf(tree))).flatMap(([name, value]) => {
      if (!isForm && isFile(tableOf(schemas[name])))
        return [[escapeTemplate(name), { file: `{{${variableName(name)}}}` }]];
      return [value].flat().map((each) => [escapeTemplate(name), escapeTemplate(asText(each))]);
    });
    return { [isForm ? "form" : "multipart"]: fields };
  }
  if (typeof example === "string") return { body: escapeTemplate(example) };
  if (/xml\b/i.test(type) && (tree.properties || tree.items || tree.allOf))
    return { body: escapeTemplate(textOf(sampleOf(tree, "xml"))) };
  const isText = /^text\/|xml\b/i.test(type) && !isFile(tree);
  return isText ? { body: escapeTemplate(asText(sampleOf(tree))) } : { bodyFile: "{{file}}" };
}

function isFile(schema: Table): boolean {
  const { type, format, contentMediaType, items } = schema;
  return (
    type === "file" || format === "binary" || Boolean(contentMediaType) || (isTable(items) && isFile(items))
  );
}

export function asText(value: unknown): string {
  return isTable(value) || listOf(value).length > 0 ? stringifyJson(value) : textOf(value);
}

/** A parameter's name as a variable's. Capitals are lowered, or a spec could ask for `HOME` or a key from the shell. */
export function variableName(name: string): string {
  const plain = name.replace(/[^\p{L}\p{N}_-]+/gu, "_").replace(/^_+|_+$/g, "") || "value";
  return plain === plain.toUpperCase() ? plain.toLowerCase() : plain;
}
