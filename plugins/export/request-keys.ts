import { isAbsolute, relative, resolve } from "node:path";
import {
  type BodySpec,
  type FileRef,
  isTable,
  type RequestSpec,
  stringifyJson,
  type Table,
} from "hail/plugin";

/** What a spec has besides request keys. */
const BOOKKEEPING =
  /^(id|file|index|written|fileVariables|models|locate|variables|body|requiresConfirmation)$/;

/** Turns a validated request back into keys as a file has them, with paths relative to `folder`. */
export function toKeys(spec: RequestSpec, folder: string): Table {
  const place = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(place);
    if (isFileRef(value)) return pathOf(value, folder);
    if (!isTable(value)) return value;
    const given = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(given.map(([key, item]) => [key, place(item)]));
  };
  const own = Object.entries(spec).filter(([key]) => !BOOKKEEPING.test(key));
  const extensions = Object.entries(spec.written).filter(([key]) => key.startsWith("x-"));
  return place({
    ...Object.fromEntries([...own, ...extensions]),
    method: spec.method === "GET" && !spec.body ? undefined : spec.method,
    ...(spec.body && bodyKeys(spec.body, spec.written)),
  }) as Table;
}

function bodyKeys(body: BodySpec, written: Table): Table {
  switch (body.kind) {
    case "text":
      return { body: body.text };
    case "json": {
      // A table reads better than text, but has no null and keeps no `2.50`.
      const table = written.json ?? written.body;
      const isSame = typeof table === "object" && stringifyJson(table) === body.text;
      return { json: isSame && !body.text.includes("null") ? table : body.text };
    }
    case "form":
      return { form: body.fields };
    case "multipart":
      return {
        multipart: body.fields.map(({ name, ...field }) => [
          name,
          field.file || field.type || field.filename !== undefined ? field : (field.value ?? ""),
        ]),
      };
    case "file":
      return { bodyFile: body.file };
    case "parts":
      return { bodyParts: body.parts };
    case "graphql":
      return { graphql: { ...body, kind: undefined } };
  }
}

function isFileRef(value: unknown): value is FileRef {
  return isTable(value) && typeof value.path === "string" && isAbsolute(String(value.folder));
}

function pathOf({ path, folder }: FileRef, from: string): string {
  return folder === from || isAbsolute(path) || /^(~|\{\{)/.test(path)
    ? path
    : relative(from, resolve(folder, path));
}
