import { join } from "node:path";
import { didYouMean, displayPath } from "../api/diagnostic.ts";
import { UsageError } from "../api/errors.ts";
import { isTable } from "../api/exact-json.ts";
import { fs } from "../api/fs.ts";
import { API_VERSION, type Plugin } from "../api/plugin.ts";
import { fileError } from "../api/source-file.ts";
import * as api from "../plugin.ts";
import { HOOKS, KINDS } from "./builtin.ts";
import { type Supervision, supervise } from "./dispatch.ts";
import { blame } from "./plugin-error.ts";

// A plugin has no node_modules of ours, so the running binary stands in for the package.
Bun.plugin({
  name: "hail",
  setup(build) {
    build.module("hail/plugin", () => ({ exports: { ...api }, loader: "object" }));
  },
});

/** The method that each kind of contribution must have. The rest are plain functions. */
const METHODS: Record<string, string> = {
  commands: "run",
  formats: "parse",
  queries: "compile",
  functions: "call",
};
const KEYS: readonly string[] = ["name", "apiVersion", "renderer", ...HOOKS, ...KINDS];

/** Imports a user's plugin, a file or a folder with an index, and checks its shape. */
export async function loadPlugin(name: string, path: string, supervision: Supervision): Promise<Plugin> {
  const entry = entryOf(path);
  let exported: unknown;
  try {
    exported = (await supervise(() => import(entry), supervision)).default;
  } catch (error) {
    throw blame({ name, path }, "loading", error);
  }
  const problem = findProblem(exported);
  if (!problem) return exported as Plugin;
  const known = isTable(exported) && typeof exported.name === "string" ? exported.name : name;
  throw new UsageError(`plugin "${known}" (${displayPath(entry)}) ${problem}`);
}

function entryOf(path: string): string {
  try {
    if (!fs.statSync(path).isDirectory()) return path;
  } catch (error) {
    throw fileError("load the plugin", path, error);
  }
  const index = ["index.ts", "index.js", "index.mjs"].map((name) => join(path, name)).find(fs.existsSync);
  if (index) return index;
  throw new UsageError(`the plugin folder ${displayPath(path)} has no index.ts or index.js`);
}

function findProblem(plugin: unknown): string | undefined {
  if (!isTable(plugin)) return "must end with: export default definePlugin({ name: … })";
  if (typeof plugin.name !== "string" || !plugin.name) return 'needs a "name"';
  if (plugin.apiVersion !== undefined && plugin.apiVersion !== API_VERSION) {
    return `needs apiVersion ${plugin.apiVersion}, and this hail has version ${API_VERSION}`;
  }
  // A misspelt hook would let requests go out unsigned. Other keys are the plugin's own business.
  for (const key of Object.keys(plugin)) {
    const hint = KEYS.includes(key) || key.length < 6 ? undefined : didYouMean(key, KEYS);
    if (hint) return `has an unknown key "${key}"; ${hint}`;
  }
  const hook = HOOKS.find((name) => plugin[name] !== undefined && typeof plugin[name] !== "function");
  if (hook) return `has a ${hook} that is not a function`;
  const { renderer } = plugin;
  if (
    renderer !== undefined &&
    !(isTable(renderer) && renderer.name && typeof renderer.render === "function")
  ) {
    return "has a renderer that is not { name, render(app) }";
  }
  for (const kind of KINDS) {
    const table = plugin[kind] ?? {};
    if (!isTable(table)) return `has "${kind}" that is not an object of names`;
    for (const [name, item] of Object.entries(table)) {
      const method = METHODS[kind];
      const callable = method ? isTable(item) && item[method] : item;
      if (typeof callable !== "function")
        return `has no function at ${kind}.${name}${method ? `.${method}` : ""}`;
      const list = { formats: "extensions", functions: "signature" }[kind as string];
      if (list && isTable(item) && !Array.isArray(item[list]))
        return `has no list at ${kind}.${name}.${list}`;
    }
  }
  return undefined;
}
