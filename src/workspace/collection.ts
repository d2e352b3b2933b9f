import { basename, dirname, extname } from "node:path";
import { didYouMean } from "../api/diagnostic.ts";
import { isTable } from "../api/exact-json.ts";
import type { SourceFile } from "../api/source-file.ts";
import type { Collection, Document, ModelTable, RequestSpec, Table, VariableSpec } from "../api/spec.ts";
import { BODY_KEYS } from "./body-shapes.ts";
import { Cursor } from "./cursor.ts";
import { type Layer, layerAt, overlay } from "./defaults.ts";
import { REQUEST_FIELDS, requestKeys } from "./request-keys.ts";
import { about, anything, convert, expected, record, type Shape, table, text } from "./shapes.ts";
import { variables } from "./variable-shape.ts";

export const defaults: Shape<Layer> = about(
  "Request keys that apply unless a request has its own.",
  convert(requestKeys, ({ name: _, ...keys }, at) => layerAt(keys, at)),
);

export const models: Shape<ModelTable> = about(
  "Extraction models, by name.",
  convert(record(anything), (read, at) => ({
    models: read,
    folder: at.reading.folder,
    locate: (...path) => at.at(...path).position(),
  })),
);

export const COLLECTION_FIELDS = {
  name: text,
  description: text,
  variables,
  defaults,
  models,
  requests: anything,
};
const collectionShape = table(COLLECTION_FIELDS);

/** What a file's requests share. */
export interface Shared {
  file: string | undefined;
  defaults?: Layer;
  variables?: Record<string, VariableSpec>;
  models?: ModelTable;
}

const origins = new WeakMap<Table, { shared: Shared; folder: string }>();

/** In a folder, other tools' files are passed over. This tells ours by their shape. */
export function looksLikeCollection(data: unknown): boolean {
  const isRequest = (item: unknown): boolean => {
    if (!isTable(item) || typeof item.url !== "string") return false;
    const keys = Object.keys(item);
    const known = keys.filter(
      (key) =>
        Object.hasOwn(REQUEST_FIELDS, key) ||
        /^(x-|\$schema)/.test(key) ||
        (key.length > 5 && didYouMean(key, Object.keys(REQUEST_FIELDS))),
    );
    return known.length >= keys.length * 0.75 || (known.includes("method") && known.length > keys.length / 2);
  };
  if (Array.isArray(data)) return data.length > 0 && data.every(isRequest);
  if (!isTable(data) || !("requests" in data)) return isRequest(data);
  return Array.isArray(data.requests) ? data.requests.every(isTable) : isRequest(data.requests);
}

export function collectionName(file: string): string {
  return basename(file, extname(file));
}

/** Validates a parsed file, once, into requests that the rest of hail can rely on. */
export function readCollection(source: SourceFile, document: Document, format: string): Collection {
  const file = source.path;
  const warnings = [source.encodingWarning ?? [], document.warnings ?? []].flat();
  const top = new Cursor({ source, document, folder: dirname(file), warnings });
  const data = document.data ?? {};
  const wrapped = isTable(data) && ("requests" in data || !("url" in data || "method" in data));
  const { requests: listed = [], ...rest } = wrapped ? collectionShape.read(data, top) : { requests: data };
  const at = wrapped ? top.at("requests") : top;
  if (typeof listed !== "object") expected("a list of requests", listed, at);
  const shared: Shared = { ...rest, file };
  const requests = Array.isArray(listed)
    ? listed.map((item, index) => readRequest(item, at.at(index), shared, index, listed.length === 1))
    : [readRequest(listed, at, shared, 0, true)];

  const seen = new Set<string>();
  for (const spec of requests) {
    if (seen.has(spec.id)) {
      spec.id += `#${spec.index + 1}`;
      const [message, hint] = [
        `two requests are named "${spec.name}"`,
        `rename one, or run this one as "#${spec.index + 1}"`,
      ];
      if (spec.written.name) warnings.push({ message, hint, position: spec.locate("name") });
    }
    seen.add(spec.id);
  }
  return { name: collectionName(file), file, format, requests, warnings, source };
}

export function readRequest(
  value: unknown,
  at: Cursor,
  shared: Shared,
  index = 0,
  alone = false,
): RequestSpec {
  if (!isTable(value)) return expected("a request with a url", value, at);
  const own = requestKeys.read(value, at);
  const keys = overlay(shared.defaults, layerAt(own, at));
  const misspelt = (): string | undefined =>
    Object.keys(value).find((key) => /^(ur[li]|endpoint|path)$/i.test(key));
  const url =
    keys.url?.trim() ||
    at.fail('this request has no "url"', misspelt() && `it has "${misspelt()}"; write url = "…"`);
  const written = keys.method?.trim() || (keys.body ? "POST" : "GET");
  const method = written.includes("{{") ? written : written.toUpperCase();
  const name = own.name?.trim() || (alone && shared.file ? collectionName(shared.file) : `${method} ${url}`);
  origins.set(value, { shared, folder: at.reading.folder });
  return Object.assign(keys, {
    id: `${shared.file ?? ""}#${name}`,
    name,
    method,
    url,
    file: shared.file,
    index,
    written: value,
    fileVariables: shared.variables ?? {},
    models: shared.models ? [shared.models] : [],
  });
}

/** A request that is in no file, or `base` with some of its own keys changed. */
export function createRequest(changes: Table, base?: RequestSpec): RequestSpec {
  const { shared, folder } = (base && origins.get(base.written)) ?? {
    shared: { file: undefined },
    folder: process.cwd(),
  };
  const written = { ...base?.written };
  const changesBody = BODY_KEYS.some((key) => key in changes);
  if (changesBody) for (const key of BODY_KEYS) delete written[key];
  const spec = readRequest(
    { ...written, ...changes },
    new Cursor({ folder, warnings: [] }),
    shared,
    base?.index,
  );
  if (!base) return spec;
  // Without its file a number is only a value, so keys that did not change are taken as first read.
  const kept = (["params", "headers", "variables", "messages"] as const).filter(
    (key) => base[key] && !(key in changes),
  );
  for (const key of kept) Object.assign(spec, { [key]: base[key] });
  if (!changesBody && base.body) spec.body = base.body;
  return { ...spec, id: base.id, name: "name" in changes ? spec.name : base.name, locate: base.locate };
}
