import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { type App, CancelledError, displayPath, UsageError } from "hail/plugin";
import { CONFIG_FILE, extendConfig, readConfig, type Toml } from "./config-file.ts";
import { ENV_FILE, moveCredentials } from "./env-files.ts";
import { Folder } from "./folder.ts";
import { type Imported, OPERATION_KEY, type Warn } from "./imported.ts";
import { groupByFile, toCollection } from "./layout.ts";
import { tableOf } from "./source.ts";
import { appendRequests, newOperations } from "./update.ts";

/** What writing needs to know besides what was imported. */
export interface Job {
  app: App;
  toml: Toml;
  /** The folder that the source's paths are relative to. */
  from: string;
  warn: Warn;
}

/** A collection has no profiles. An environment's one profile gives its variables, and any others are lost. */
export function withoutProfiles(imported: Imported, warn: Warn): Imported {
  const { profiles = {}, requests } = imported;
  const [first, ...others] = Object.keys(profiles);
  if (others.length > 0)
    warn(
      `the profiles ${[first, ...others].join(", ")} are left out; --out FOLDER writes them to ${CONFIG_FILE}`,
    );
  const variables = requests.length === 0 && first ? (profiles[first] ?? {}) : imported.variables;
  return { ...imported, variables, profiles: undefined };
}

/** Writes one `.toml` file, or a folder with a file for each group. Returns a summary for the user. */
export async function writeFiles(read: Imported, out: string, job: Job): Promise<string> {
  const { app, toml, from, warn } = job;
  const isFolder = existsSync(out) ? statSync(out).isDirectory() : extname(out).toLowerCase() !== ".toml";
  if (!isFolder && (extname(out).toLowerCase() !== ".toml" || basename(out) === CONFIG_FILE))
    throw new UsageError(`${displayPath(out)} cannot hold the requests`, {
      hint: "give --out a folder, or a name such as api.toml",
    });
  const folder = new Folder(isFolder ? out : dirname(out));
  const updates = app.flags.has("update");
  if (updates && !read.requests.every(({ keys }) => keys[OPERATION_KEY]))
    throw new UsageError("--update is for OpenAPI and Swagger", { hint: "--force replaces the files" });

  const defined = Object.keys(tableOf(readConfig(folder, toml).variables));
  const imported = moveCredentials(isFolder ? read : withoutProfiles(read, warn), folder, defined, warn);
  const wanted = updates ? await newOperations(imported.requests, out, app, warn) : undefined;
  const files = isFolder ? groupByFile(imported) : new Map([[basename(out), imported.requests]]);
  // In a collection of hail's own, variables outrank profiles, and so stay in their file.
  const sharesVariables = isFolder && !imported.shared;
  let { variables } = imported;
  if (sharesVariables)
    variables = updates && folder.has(CONFIG_FILE) ? {} : extendConfig(folder, toml, imported, warn);
  if (sharesVariables && Object.keys(variables).length > 0) {
    const outcome = files.size > 0 ? "the new files define their own" : "they are not changed";
    warn(`${CONFIG_FILE} has other values for ${Object.keys(variables).join(", ")}, so ${outcome}`);
  }

  const replaced: string[] = [];
  for (const [name, all] of files) {
    const members = all.filter((request) => wanted?.has(request) ?? true);
    if (updates && members.length === 0) continue;
    if (updates && folder.has(name)) appendRequests(folder, name, members, toml);
    else {
      if (folder.has(name)) replaced.push(displayPath(join(folder.path, name)));
      const collection = toCollection(imported, members, from, dirname(join(folder.path, name)));
      folder.write(name, toml.stringify({ variables, ...collection }));
    }
  }
  await confirmReplacing(replaced, app);
  const written = folder.commit();
  if (
    written.some((path) => [CONFIG_FILE, ENV_FILE].includes(basename(path))) &&
    existsSync(join(app.root, CONFIG_FILE)) &&
    folder.path.startsWith(join(app.root, "/"))
  )
    warn(
      `${displayPath(folder.path)} is now a workspace of its own, and does not see ${displayPath(join(app.root, CONFIG_FILE))}`,
    );

  const count = wanted?.size ?? imported.requests.length;
  const added = Array.from(wanted ?? [], ({ keys }) => `added ${keys[OPERATION_KEY]}\n`);
  const total = `${count} ${updates ? "new " : ""}request${count === 1 ? "" : "s"} imported\n`;
  return [...added, ...written.map((path) => `wrote ${displayPath(path)}\n`), total].join("");
}

async function confirmReplacing(paths: string[], app: App): Promise<void> {
  if (paths.length === 0 || app.flags.has("force") || app.flags.has("yes")) return;
  const list = paths.slice(0, 5).join(", ") + (paths.length > 5 ? ` and ${paths.length - 5} more` : "");
  if (!app.prompt) {
    throw new UsageError(`${list} already exist${paths.length > 1 ? "" : "s"}, so nothing was written`, {
      hint: "pass --force to replace, or --update to add a spec's new operations",
    });
  }
  if ((await app.prompt({ kind: "confirm", message: `Replace ${list}?` })) !== "yes")
    throw new CancelledError();
}
