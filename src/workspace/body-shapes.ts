import type { BodyPartSpec, BodySpec, MultipartField } from "../api/spec.ts";
import { jsonTemplate } from "./json-template.ts";
import {
  about,
  boolean,
  convert,
  file,
  list,
  named,
  pairs,
  type Shape,
  table,
  tableOr,
  text,
} from "./shapes.ts";

const multipartField = tableOr(
  table({ file, value: text, type: text, filename: text }),
  convert(text, (value) => ({ value })),
);

const part: Shape<BodyPartSpec> = tableOr(
  convert(table({ file, template: boolean, encoding: text }), (read, at) => ({
    ...read,
    file: read.file ?? at.fail('a body part needs "file"'),
  })),
  text,
);

const graphql = tableOr(
  table({ query: text, variables: jsonTemplate, operationName: text, connectionParams: jsonTemplate }),
  convert(text, (query) => ({ query })),
);

const json = convert(jsonTemplate, (template): BodySpec => ({ kind: "json", text: template }));

/** The keys that give a request its body. It may have one of them. */
export const BODY_FIELDS = {
  body: about<BodySpec>("Text, sent as it is, or a table, sent as JSON.", {
    schema: {},
    read: (value, at) =>
      typeof value === "object" && !(value instanceof Date)
        ? json.read(value, at)
        : { kind: "text", text: text.read(value, at) },
  }),
  json: about("A table or list sent as JSON, or a string of JSON text.", json),
  form: about(
    "Fields sent as application/x-www-form-urlencoded.",
    convert(pairs, (fields): BodySpec => ({ kind: "form", fields })),
  ),
  multipart: about(
    "Fields sent as multipart/form-data: text, or { file, type, filename }.",
    convert(named(multipartField), (read): BodySpec => {
      return { kind: "multipart", fields: read.map(([name, field]): MultipartField => ({ name, ...field })) };
    }),
  ),
  bodyFile: about(
    "A file whose bytes are the body.",
    convert(file, (ref): BodySpec => ({ kind: "file", file: ref })),
  ),
  bodyParts: about(
    "Text and { file } parts, joined. With template = true a file's variables are filled in.",
    convert(list(part), (parts): BodySpec => ({ kind: "parts", parts })),
  ),
  graphql: about(
    "A GraphQL operation: { query, variables, operationName, connectionParams }.",
    convert(graphql, (read, at): BodySpec => {
      return { kind: "graphql", ...read, query: read.query ?? at.fail('"graphql" needs a "query"') };
    }),
  ),
};

export const BODY_KEYS = Object.keys(BODY_FIELDS) as (keyof typeof BODY_FIELDS)[];
