import { existsSync } from "node:fs";
import { type App, displayPath } from "hail/plugin";
import type { Toml } from "./config-file.ts";
import type { Folder } from "./folder.ts";
import { type ImportedRequest, OPERATION_KEY, type Warn } from "./imported.ts";
import { underAuth, withUniqueNames } from "./layout.ts";
import { tableOf, tablesOf } from "./source.ts";

/** A parameter's name is no part of what an operation is. */
function identity(operation: unknown): string {
  return String(operation).replace(/\{[^{}]*\}/g, "{}");
}

/** The operations that no request under `out` has yet. Those that the spec has lost are reported. */
export async function newOperations(
  requests: ImportedRequest[],
  out: string,
  app: App,
  warn: Warn,
): Promise<Set<ImportedRequest>> {
  const collections = existsSync(out) ? await app.list(out) : [];
  // A broken file may hold any of them.
  for (const { error } of collections) if (error) throw error;
  const wanted = new Set(requests.map(({ keys }) => identity(keys[OPERATION_KEY])));
  const present = new Set<string>();
  for (const { written, name, file = "" } of collections.flatMap((collection) => collection.requests)) {
    const operation = written[OPERATION_KEY];
    if (operation === undefined) continue;
    present.add(identity(operation));
    if (!wanted.has(identity(operation)))
      warn(`${operation} was removed from the spec; "${name}" stays in ${displayPath(file)}`);
  }
  return new Set(requests.filter(({ keys }) => !present.has(identity(keys[OPERATION_KEY]))));
}

/** Adds requests at the end of a file, and leaves all of its text as it is. */
export function appendRequests(folder: Folder, name: string, members: ImportedRequest[], toml: Toml): void {
  const source = folder.read(name);
  const { defaults, requests } = tableOf(toml.parse(source).data);
  const taken = new Map(tablesOf(requests).map((keys) => [String(keys.name).toLowerCase(), 1]));
  const [first = {}, ...rest] = withUniqueNames(members, taken).map((keys) =>
    underAuth(keys, tableOf(defaults).auth),
  );
  // `append` checks the file's form, and reads it whole each time, so the rest follow in one step.
  folder.write(name, toml.append(source, first));
  if (rest.length > 0) folder.append(name, `\n${toml.stringify({ requests: rest })}`);
}
