import { isAbsolute, relative, resolve } from "node:path";
import { isTable, type Table } from "hail/plugin";
import { type Imported, type ImportedRequest, slug, uniqueName } from "./imported.ts";
import { tableOf } from "./source.ts";

/** Names that mean something else to hail or to Windows. */
const RESERVED = /^(hail|con|prn|aux|nul|com\d|lpt\d)$/;
const MAX_FOLDERS = 6;
/** Where a request's keys hold paths. `*` is each item of a list or table. */
const PATHS = [
  "bodyFile",
  "bodyParts.*.file",
  "multipart.*.file",
  "tls.certFile",
  "tls.keyFile",
  "tls.caFile",
  "unixSocket",
  "schema",
  "proto",
  "importPaths",
].map((path) => path.split("."));

/** The requests of each group, by the relative path of its file. No name can lead out of the folder. */
export function groupByFile({ name, requests }: Imported): Map<string, ImportedRequest[]> {
  const safe = (part: string): string => (slug(part) || "requests").replace(RESERVED, "$&-requests");
  const taken = new Map<string, number>();
  const groups = Map.groupBy(requests, ({ group }) => JSON.stringify(group));
  return new Map(
    Array.from(groups.values(), (members) => {
      const group = members[0]?.group ?? [];
      const path = (group.length > 0 ? group.slice(-MAX_FOLDERS) : [name]).map(safe).join("/");
      return [`${uniqueName(path, taken, "-")}.toml`, members];
    }),
  );
}

/** Keeps each request of one file apart by name: with its folder where that helps, and else with a number. */
export function withUniqueNames(requests: ImportedRequest[], taken = new Map<string, number>()): Table[] {
  const namesakes = Map.groupBy(requests, ({ keys }) => String(keys.name).toLowerCase());
  const isSpread = new Map(
    Array.from(namesakes, ([name, all]) => [name, new Set(all.map(({ group }) => group.at(-1))).size > 1]),
  );
  return requests.map(({ keys, group }) => {
    if (keys.name === undefined) return keys;
    const folder = isSpread.get(String(keys.name).toLowerCase()) ? group.slice(-1) : [];
    return { ...keys, name: uniqueName([...folder, keys.name].join(" / "), taken) };
  });
}

/** The auth that most of a file's requests share. */
function commonAuth(requests: Table[]): unknown {
  const groups = Map.groupBy(requests, ({ auth }) => JSON.stringify(auth));
  const most = groups.values().find((group) => group.length > 1 && group.length > requests.length / 2);
  return most?.[0]?.auth;
}

/** A request as it must be written in a file whose `[defaults]` has this auth. */
export function underAuth(keys: Table, auth: unknown): Table {
  if (auth === undefined) return keys;
  return { ...keys, auth: Bun.deepEquals(keys.auth, auth) ? undefined : (keys.auth ?? { type: "none" }) };
}

/** The data of one file, with paths that were relative to `from` made relative to `to`. */
export function toCollection(
  imported: Imported,
  members: ImportedRequest[],
  from: string,
  to: string,
): Table {
  const requests = withUniqueNames(members).map((keys) => movePaths(keys, from, to));
  const { shared } = imported;
  if (shared) return { ...shared, defaults: movePaths(tableOf(shared.defaults), from, to), requests };
  const auth = commonAuth(requests);
  return { defaults: { auth }, requests: requests.map((keys) => underAuth(keys, auth)) };
}

function movePaths(keys: Table, from: string, to: string): Table {
  const move = (value: unknown, [step, ...rest]: string[]): unknown => {
    if (Array.isArray(value))
      return value.map((item) => move(item, step === "*" ? rest : step ? [step, ...rest] : []));
    if (step === undefined) {
      if (typeof value !== "string" || isAbsolute(value) || /^(~|\{\{|[a-z]:[/\\])/i.test(value))
        return value;
      return relative(to, resolve(from, value));
    }
    if (!isTable(value)) return value;
    const entries = Object.entries(value);
    return Object.fromEntries(
      entries.map(([key, item]) => [key, step === "*" || step === key ? move(item, rest) : item]),
    );
  };
  return from === to ? keys : (PATHS.reduce(move, keys) as Table);
}
