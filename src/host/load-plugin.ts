import { didYouMean, displayPath } from "../api/diagnostic.ts";
import { codeOf, UsageError } from "../api/errors.ts";
import { isTable } from "../api/exact-json.ts";
import { fs } from "../api/fs.ts";
import { API_VERSION, type Plugin } from "../api/plugin.ts";
import { fileError, SourceFile } from "../api/source-file.ts";
import * as api from "../plugin.ts";
import { HOOKS, KINDS } from "./builtin.ts";
import { dispatch, type Supervision } from "./dispatch.ts";
import { entryFile, positionOfKey } from "./plugin-error.ts";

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
const LISTS: Record<string, string> = { formats: "extensions", functions: "signature" };
const KEYS: readonly string[] = ["name", "apiVersion", "renderer", ...HOOKS, ...KINDS];

/** What is wrong with a plugin's shape, and at which key. */
type Problem = [message: string, key?: string];

/** Imports a user's plugin, a file or a folder with an index, and checks its shape. */
export async function loadPlugin(name: string, path: string, supervision: Supervision): Promise<Plugin> {
  const entry = entryOf(path);
  // Bun would load it, with U+FFFD for each accent in its strings.
  const legacy = SourceFile.read(entry).encodingWarning;
  if (legacy) throw new UsageError(`plugin "${name}" is not saved as UTF-8`, legacy);
  const { exported } = await dispatch({ name, path }, "loading", () => evaluate(entry), supervision);
  const [problem, key] = findProblem(exported) ?? [];
  if (!problem) return exported as Plugin;
  const known = isTable(exported) && typeof exported.name === "string" ? exported.name : name;
  throw new UsageError(`plugin "${known}" (${displayPath(entry)}) ${problem}`, {
    position: key ? positionOfKey(entry, key) : undefined,
  });
}

/** `require` runs the module at once, where an endless loop can be timed out. Only a top-level `await` needs `import`. */
async function evaluate(entry: string): Promise<{ exported: unknown }> {
  try {
    const module = import.meta.require(entry);
    // CommonJS has no default export, but what it exports may be the plugin.
    return { exported: module.default ?? (module[Symbol.toStringTag] === "Module" ? undefined : module) };
  } catch (error) {
    if (codeOf(error) !== "ERR_REQUIRE_ASYNC_MODULE") throw error;
    return { exported: (await import(entry)).default };
  }
}

function entryOf(path: string): string {
  try {
    fs.statSync(path);
  } catch (error) {
    throw fileError("load the plugin", path, error);
  }
  const entry = entryFile(path);
  if (entry) return entry;
  throw new UsageError(`the plugin folder ${displayPath(path)} has no index.ts or index.js`);
}

function findProblem(plugin: unknown): Problem | undefined {
  if (!isTable(plugin)) return ["must end with: export default definePlugin({ name: … })", "definePlugin"];
  if (typeof plugin.name !== "string" || !plugin.name) return ['needs a "name"', "definePlugin"];
  if (plugin.apiVersion !== undefined && plugin.apiVersion !== API_VERSION) {
    return [`needs apiVersion ${plugin.apiVersion}, and this hail has version ${API_VERSION}`, "apiVersion"];
  }
  // A misspelt hook would let requests go out unsigned. Other keys are the plugin's own business.
  for (const key of Object.keys(plugin)) {
    const hint = KEYS.includes(key) || key.length < 6 ? undefined : didYouMean(key, KEYS);
    if (hint) return [`has an unknown key "${key}"; ${hint}`, key];
  }
  const hook = HOOKS.find((name) => plugin[name] !== undefined && typeof plugin[name] !== "function");
  if (hook) return [`has a ${hook} that is not a function`, hook];
  const { renderer } = plugin;
  if (
    renderer !== undefined &&
    !(isTable(renderer) && renderer.name && typeof renderer.render === "function")
  ) {
    return ["has a renderer that is not { name, render(app) }", "renderer"];
  }
  return KINDS.map((kind) => findProblemIn(kind, plugin[kind] ?? {})).find(Boolean);
}

function findProblemIn(kind: string, table: unknown): Problem | undefined {
  if (!isTable(table)) return [`has "${kind}" that is not an object of names`, kind];
  const [method, list] = [METHODS[kind], LISTS[kind]];
  for (const [name, item] of Object.entries(table)) {
    const key = `${kind}.${name}`;
    const callable = method ? isTable(item) && item[method] : item;
    if (typeof callable !== "function")
      return [`has no function at ${key}${method ? `.${method}` : ""}`, key];
    if (list && isTable(item) && !Array.isArray(item[list])) return [`has no list at ${key}.${list}`, key];
  }
  return undefined;
}
