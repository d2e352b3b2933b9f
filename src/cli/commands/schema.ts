import { UsageError } from "../../api/errors.ts";
import type { Table } from "../../api/spec.ts";
import { COLLECTION_FIELDS } from "../../workspace/collection.ts";
import { CONFIG_FIELDS } from "../../workspace/config.ts";
import { requestKeys } from "../../workspace/request-keys.ts";
import { table } from "../../workspace/shapes.ts";
import type { CoreApp } from "../app.ts";

const $schema = "http://json-schema.org/draft-07/schema#";

/** JSON Schemas for editors, made from the declarations that validate the files. */
export function jsonSchemas(): Record<string, Table> {
  const request = { $ref: "#/definitions/request" };
  const withSchemaKey = (schema: Table, more: Table = {}): Table => ({
    ...schema,
    properties: { ...(schema.properties as Table), $schema: { type: "string" }, ...more },
  });
  const list = { type: "array", items: request };
  return {
    requests: {
      $schema,
      title: "hail request file",
      anyOf: [
        withSchemaKey(table(COLLECTION_FIELDS).schema, { defaults: request, requests: list }),
        list,
        request,
      ],
      definitions: { request: withSchemaKey(requestKeys.schema) },
    },
    config: { $schema, title: "hail.toml", ...withSchemaKey(table(CONFIG_FIELDS).schema) },
  };
}

export function printSchema([name = "requests"]: string[], app: CoreApp): number {
  const schemas = jsonSchemas();
  if (!Object.hasOwn(schemas, name))
    throw new UsageError(`there is no schema "${name}"`, { hint: "choose requests or config" });
  app.write(`${JSON.stringify(schemas[name], undefined, 2)}\n`);
  return 0;
}
