import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { basename, dirname, extname, join, resolve, sep } from "node:path";
import { type App, didYouMean, displayPath, fileError, HailError, printable, UsageError } from "hail/plugin";
import { inspectPlugin } from "./inspect.ts";

const folderOf = (app: App): string => join(app.folders.config, "plugins");
const realPath = (path: string): string => (existsSync(path) ? realpathSync(path) : path);

/** `hail plugin add PATH`. A broken plugin would stop every request, so it must load before it is let in. */
export async function addPlugin(app: App, given: string): Promise<void> {
  const source = realPath(resolve(given));
  if (!existsSync(source)) throw new UsageError(`cannot open ${given}: no such file or folder`);
  const isFolder = statSync(source).isDirectory();
  if (!isFolder && !/\.m?[jt]s$/.test(source))
    throw new UsageError(`${given} is not a plugin`, {
      hint: "name a .ts or .js file, or a folder with an index.ts",
    });
  const folder = folderOf(app);
  if (source.startsWith(realPath(folder) + sep)) throw new UsageError(`${given} is already in ${folder}`);
  const name = await inspectPlugin(app, source);
  const target = join(folder, name.replace(/[^\w-]+/g, "-") + (isFolder ? "" : extname(source)));

  let staging: string | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    staging = mkdtempSync(join(folder, ".adding-"));
    const staged = join(staging, basename(target));
    if (app.flags.has("link")) symlinkSync(source, staged, isFolder ? "junction" : "file");
    else await copyChecked(app, source, staged);
    const older = new Set([
      ...installedAs(app, name),
      ...(lstatSync(target, { throwIfNoEntry: false }) ? [target] : []),
    ]);
    for (const path of older) retire(app, path, "Replaced the older one");
    renameSync(staged, target);
  } catch (error) {
    throw error instanceof HailError ? error : fileError("add the plugin to", folder, error);
  } finally {
    if (staging) rmSync(staging, { recursive: true, force: true });
  }
  app.write(printable(`Added "${name}" as ${target}. It runs with your rights, in every workspace.\n`));
}

async function copyChecked(app: App, source: string, copy: string): Promise<void> {
  cpSync(source, copy, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => basename(path) !== ".git",
  });
  await inspectPlugin(app, copy).catch((cause) => {
    throw new UsageError(`${displayPath(source)} loads where it is, but a copy of it does not`, {
      hint: "it needs files from outside itself: add the folder that holds them, or use --link",
      cause,
    });
  });
}

/** `hail plugin remove NAME`. A broken plugin has no name but its file's. */
export async function removePlugin(app: App, name: string): Promise<void> {
  const paths = installedAs(app, name);
  for (const path of paths) retire(app, path, `Removed "${name}"`);
  if (paths.length > 0) return;
  const all = app.plugins.list();
  const other = all.findLast((plugin) => plugin.name === name);
  const yours = all.filter(({ origin }) => origin === "user").map((plugin) => plugin.name);
  throw new UsageError(`there is no plugin "${name}" in ${folderOf(app)}`, {
    hint: other
      ? `it is ${other.path ? `at ${other.path}` : "built in"}; turn it off with disable = ["${name}"] in hail.toml or config.toml`
      : (didYouMean(name, yours) ?? 'see "hail plugin list"'),
  });
}

/** The items of the user's folder that go by this name: as a plugin, or failing that as a file. */
function installedAs(app: App, name: string): string[] {
  const folder = folderOf(app);
  const plugins = app.plugins.list();
  const items = (existsSync(folder) ? readdirSync(folder) : []).flatMap((item) => {
    const plugin = plugins.find(({ path }) => path === realPath(join(folder, item)));
    return plugin ? [{ item, plugin }] : [];
  });
  const named = items.filter(({ plugin }) => plugin.name === name);
  const found =
    named.length > 0
      ? named
      : items.filter(({ item }) => [item, basename(item, extname(item))].includes(name));
  return found.map(({ item }) => join(folder, item));
}

/** What is in the folder may be the only copy, so it is moved aside and not deleted. */
function retire(app: App, path: string, done: string): void {
  const kept = join(app.folders.config, "removed-plugins", basename(path));
  try {
    const isLink = lstatSync(path).isSymbolicLink();
    if (isLink) rmSync(path);
    else {
      mkdirSync(dirname(kept), { recursive: true });
      rmSync(kept, { recursive: true, force: true });
      renameSync(path, kept);
    }
    app.write(printable(`${done}${isLink ? ", which was a link" : `; its files are kept in ${kept}`}.\n`));
  } catch (error) {
    throw fileError("remove", path, error);
  }
}
