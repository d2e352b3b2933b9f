import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { type App, type Collection, displayPath, type RequestSpec, UsageError } from "hail/plugin";
import type { TestOptions } from "./options.ts";

/** One file's share of a test run. */
export interface Suite {
  /** The workspace that the file belongs to. */
  app: App;
  collection: Collection;
  specs: RequestSpec[];
}

export const WORKSPACE_FILES = ["hail.toml", ".profiles.json", ".parley.env"];

/** The files of this shard that have a selected request, or are broken and so may have one. */
export async function findSuites(apps: App[], options: TestOptions): Promise<Suite[]> {
  const found = new Map<string, Suite>();
  for (const app of apps) {
    const nested = new Map<string, App>();
    for (const listed of await app.list()) {
      if (found.has(listed.file)) continue;
      const owner = await workspaceOf(dirname(listed.file), app, nested);
      const [collection = listed] = owner === app ? [] : await owner.list(listed.file);
      found.set(listed.file, { app: owner, collection, specs: await select(owner, collection, options) });
    }
  }
  const suites = [...found.values()].filter(({ specs, collection }) => specs.length > 0 || collection.error);
  if (suites.length === 0) throw nothingFound(apps, [...found.values()]);
  // By name, so that machines which were given the paths in another order still agree.
  const names = suites.map(({ collection }) => collection.file.replaceAll("\\", "/")).sort();
  const { index, count } = options.shard;
  const own = new Set(names.filter((_, place) => place % count === index - 1));
  return suites.filter(({ collection }) => own.has(collection.file.replaceAll("\\", "/")));
}

/** A subfolder may be a workspace of its own, and its files must run as `hail run` would run them. */
async function workspaceOf(folder: string, outer: App, known: Map<string, App>): Promise<App> {
  if (folder.length <= outer.root.length) return outer;
  const isRoot = (): boolean => WORKSPACE_FILES.some((name) => existsSync(join(folder, name)));
  const app =
    known.get(folder) ?? (await (isRoot() ? outer.open(folder) : workspaceOf(dirname(folder), outer, known)));
  known.set(folder, app);
  return app;
}

async function select(app: App, { requests }: Collection, options: TestOptions): Promise<RequestSpec[]> {
  const named = requests.filter(options.matchesName);
  const { wanted, unwanted } = options.tags;
  if (!named[0] || wanted.length + unwanted.length === 0) return named;
  // A request with no tags of its own shows those that `hail.toml` and the profile give to all.
  const inherited = (await app.preview(app.createRequest({ tags: [] }, named[0]))).spec.tags ?? [];
  return named.filter(({ tags = [] }) => {
    const has = (tag: string): boolean => tags.includes(tag) || inherited.includes(tag);
    return (wanted.length === 0 || wanted.some(has)) && !unwanted.some(has);
  });
}

function nothingFound(apps: App[], suites: Suite[]): UsageError {
  const where = apps.map((app) => displayPath(app.target)).join(", ");
  const all = suites.flatMap(({ collection }) => collection.requests);
  if (all.length === 0)
    return new UsageError(`no requests found in ${where}`, { hint: "start a collection with hail init" });
  const tags = [...new Set(all.flatMap((spec) => spec.tags ?? []))].sort();
  return new UsageError(`no requests in ${where} match --tag and --grep`, {
    hint: apps[0]?.flags.has("tag")
      ? `the tags in use: ${tags.join(", ") || "none"}`
      : "see their names with hail list",
  });
}
