import { basename, extname, join, resolve } from "node:path";
import type { PluginInfo, Plugins } from "../api/app.ts";
import { type HailError, toHailError, UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import type { Contributions, Piece, Plugin, Query, Renderer } from "../api/plugin.ts";
import { BUILTINS, DEFAULTS } from "../builtins.ts";
import { type Builtin, HOOKS, type Hook, KINDS } from "./builtin.ts";
import { attributed } from "./dispatch.ts";

export const DEFAULT_PLUGIN_TIMEOUT = 30;

/** `css:a` and `css:::text` have a prefix. `brand::keys` is a JMESPath suffix. */
const PREFIX = /^\s*([A-Za-z][\w-]*):(?!:[^:])/;

export interface Entry {
  name: string;
  origin: PluginInfo["origin"];
  path?: string;
  builtin?: Builtin;
  plugin?: Plugin;
  error?: HailError;
}

/** Knows every plugin, loads each when it is needed, and finds who provides what. */
export class Host implements Plugins {
  private entries: Entry[] = BUILTINS.map((builtin) => ({ name: builtin.name, origin: "built-in", builtin }));
  /** Enabled and not replaced. The user's come first, the last added foremost, so that they win. */
  private active: Entry[] = this.entries;
  private disabled: readonly string[] = [];
  /** The active plugins that may have a hook or a kind of contribution. Most have neither. */
  private readonly offering = new Map<Hook | keyof Contributions, Entry[]>();
  private readonly queries = new Map<string, Promise<Query>>();

  /** A host with the same plugins, to which a workspace can add its own. */
  fork(): Host {
    const copy = new Host();
    copy.entries = this.entries;
    copy.disable(this.disabled);
    return copy;
  }

  disable(names: readonly string[]): void {
    this.disabled = names;
    this.update();
  }

  /** Registers plugins, which `load` then imports. */
  add(paths: readonly string[], origin: Entry["origin"]): void {
    for (const given of paths) {
      const path = fs.existsSync(given) ? fs.realpathSync(given) : resolve(given);
      if (this.entries.some((entry) => entry.path === path)) continue;
      this.entries = [{ name: basename(given, extname(given)), origin, path }, ...this.entries];
    }
    this.update();
  }

  addFolder(folder: string): void {
    if (!fs.existsSync(folder)) return;
    const names = fs.readdirSync(folder).filter((name) => {
      if (/^\.|^node_modules$|\.(d|test)\.[jt]s$/.test(name)) return false;
      return (
        /\.m?[jt]s$/.test(name) || fs.statSync(join(folder, name), { throwIfNoEntry: false })?.isDirectory()
      );
    });
    this.add(
      names.sort().map((name) => join(folder, name)),
      "user",
    );
  }

  /** Paths of enabled plugins of this origin that have not been imported. */
  pending(origin: Entry["origin"]): string[] {
    const waiting = this.active.filter((entry) => entry.origin === origin && !entry.plugin && !entry.error);
    return waiting.flatMap((entry) => entry.path ?? []);
  }

  /** A failure is kept for `assertHealthy`, so that `hail plugin` can still list and remove the plugin. */
  async load(origin: Entry["origin"], signal: AbortSignal, seconds = DEFAULT_PLUGIN_TIMEOUT): Promise<void> {
    for (const path of this.pending(origin).reverse()) {
      const entry = this.entries.find((candidate) => candidate.path === path) as Entry;
      const { loadPlugin } = await import("./load-plugin.ts");
      try {
        entry.plugin = await loadPlugin(entry.name, path, { signal, seconds, isWaiting: () => false });
        entry.name = entry.plugin.name;
      } catch (error) {
        entry.error = toHailError(error);
      }
      this.update();
    }
  }

  /** A plugin that failed to load may be the one that signs requests, so nothing is sent without it. */
  assertHealthy(): void {
    const error = this.active.find((entry) => entry.error)?.error;
    if (error) throw error;
  }

  get hasUserHooks(): boolean {
    return this.active.some(
      ({ path, plugin }) => path && (plugin?.auth || HOOKS.some((hook) => plugin?.[hook])),
    );
  }

  /** The plugins whose hook should run: the user's in the order added, then the built-ins that are needed. */
  async hooks(hook: Hook, isNeeded: (builtin: Builtin) => boolean | undefined): Promise<Entry[]> {
    const found: Entry[] = [];
    for (const entry of this.offer(hook)) {
      if (!entry.builtin) {
        if (entry.plugin?.[hook]) found.unshift(entry);
      } else if (entry.builtin[hook] && isNeeded(entry.builtin)) {
        if ((entry.plugin ?? (await loaded(entry)))?.[hook]) found.push(entry);
      }
    }
    return found;
  }

  /** A contribution with the plugin that made it. */
  async find<Kind extends keyof Contributions>(
    kind: Kind,
    name: string,
  ): Promise<{ entry: Entry; value: Contributions[Kind] } | undefined> {
    for (const entry of this.offer(kind)) {
      if (entry.builtin && !declares(entry.builtin, kind, name)) continue;
      const table = (await loaded(entry))?.[kind] as Record<string, Contributions[Kind]> | undefined;
      if (table && Object.hasOwn(table, name)) return { entry, value: table[name] as Contributions[Kind] };
    }
    return undefined;
  }

  async get<Kind extends keyof Contributions>(
    kind: Kind,
    name: string,
  ): Promise<Contributions[Kind] | undefined> {
    const found = await this.find(kind, name);
    return found?.entry.path ? attributed(found.entry, `${kind}.${name}`, found.value) : found?.value;
  }

  async names(kind: keyof Contributions): Promise<string[]> {
    const names = new Set<string>();
    for (const entry of this.active) {
      if (typeof entry.builtin?.[kind] === "function") await loaded(entry);
      for (const name of namesOf(entry, kind)) names.add(name);
    }
    return [...names];
  }

  async renderer(name: string): Promise<Renderer | undefined> {
    const entry = this.active.find((candidate) => rendererOf(candidate) === name);
    const renderer = entry && (await loaded(entry))?.renderer;
    return entry && renderer && attributed(entry, "renderer", renderer);
  }

  get renderers(): string[] {
    return this.active.flatMap((entry) => rendererOf(entry) ?? []);
  }

  /** The name of the format for each extension. */
  get extensions(): Map<string, string> {
    const found = new Map<string, string>();
    for (const { builtin, plugin } of this.active) {
      for (const [name, format] of Object.entries(builtin?.formats ?? plugin?.formats ?? {})) {
        for (const extension of "parse" in format ? format.extensions : format) {
          if (!found.has(extension.toLowerCase())) found.set(extension.toLowerCase(), name);
        }
      }
    }
    return found;
  }

  query(expression: string): Promise<Query> {
    return this.compile([{ text: expression, isValue: false }]);
  }

  /** Compiles once for each text. A prefix that the author wrote, never a value, chooses the language. */
  compile(pieces: Piece[], language?: string): Promise<Query> {
    const isPlain = !language && pieces.length === 1 && !pieces[0]?.isValue;
    const key = isPlain ? ` ${pieces[0]?.text}` : JSON.stringify([language, pieces]);
    if (this.queries.size > 2000) this.queries.clear();
    const query = this.queries.get(key) ?? this.compileAfresh(pieces, language);
    this.queries.set(key, query);
    return query;
  }

  private async compileAfresh(written: Piece[], chosen: string | undefined): Promise<Query> {
    const [first, ...rest] = written;
    const prefix = chosen || first?.isValue ? null : PREFIX.exec(first?.text ?? "");
    const name = chosen ?? prefix?.[1] ?? DEFAULTS.query;
    // Commands pass the trust gate only in their `$(…)` spelling.
    const language = !chosen && name === DEFAULTS.commandQuery ? undefined : await this.get("queries", name);
    if (!language) {
      const known = (await this.names("queries")).filter((other) => other !== DEFAULTS.commandQuery);
      throw new UsageError(`unknown query language "${name}"`, { hint: `known: ${known.join(", ")}` });
    }
    const pieces =
      prefix && first ? [{ ...first, text: first.text.slice(prefix[0].length) }, ...rest] : written;
    return language.compile({ text: pieces.map((piece) => piece.text).join(""), pieces }, this);
  }

  list(): PluginInfo[] {
    return this.entries.toReversed().map((entry) => {
      const { name, origin, path, error } = entry;
      const source = entry.builtin ?? entry.plugin;
      const provides = [
        ...HOOKS.filter((hook) => source?.[hook]),
        ...(rendererOf(entry) ? [`renderer:${rendererOf(entry)}`] : []),
        ...KINDS.flatMap((kind) =>
          typeof entry.builtin?.[kind] === "function"
            ? kind
            : namesOf(entry, kind).map((item) => `${kind}:${item}`),
        ),
      ];
      return { name, origin, path, provides, state: this.stateOf(entry), error };
    });
  }

  private offer(what: Hook | keyof Contributions): Entry[] {
    return this.offering.getOrInsertComputed(what, () =>
      this.active.filter(({ builtin }) => !builtin || builtin[what]),
    );
  }

  private stateOf(entry: Entry): PluginInfo["state"] {
    if (this.disabled.includes(entry.name)) return "disabled";
    if (!this.active.includes(entry)) return "replaced";
    if (entry.error) return "broken";
    return entry.builtin || entry.plugin ? "enabled" : "not loaded";
  }

  private update(): void {
    // A file's name is only a guess at its plugin's name, so it replaces nothing until it is loaded.
    const taken = new Set(this.disabled);
    this.active = this.entries.filter((entry) => {
      if (this.disabled.includes(entry.name)) return false;
      if (!entry.builtin && !entry.plugin) return true;
      return !taken.has(entry.name) && taken.add(entry.name);
    });
    this.offering.clear();
    this.queries.clear();
  }
}

async function loaded(entry: Entry): Promise<Plugin | undefined> {
  entry.plugin ??= (await entry.builtin?.load())?.default;
  return entry.plugin;
}

function declares(builtin: Builtin, kind: keyof Contributions, name: string): boolean {
  const declared = builtin[kind];
  if (typeof declared === "function") return declared(name);
  return Array.isArray(declared) ? declared.includes(name) : Object.hasOwn(declared ?? {}, name);
}

function namesOf({ builtin, plugin }: Entry, kind: keyof Contributions): string[] {
  const declared = builtin?.[kind];
  if (Array.isArray(declared)) return declared;
  return Object.keys((typeof declared === "object" ? declared : plugin?.[kind]) ?? {});
}

function rendererOf(entry: Entry): string | undefined {
  return entry.builtin?.renderer ?? entry.plugin?.renderer?.name;
}
