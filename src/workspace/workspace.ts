import { basename, dirname, join, resolve } from "node:path";
import type { Settings } from "../api/app.ts";
import { didYouMean } from "../api/diagnostic.ts";
import { type Diagnostic, UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import { SourceFile } from "../api/source-file.ts";
import type { Format } from "../api/spec.ts";
import { DEFAULTS } from "../builtins.ts";
import { homeFolder } from "../store/folders.ts";
import { type Config, readConfig, SETTING_FIELDS, settingsFromEnvironment } from "./config.ts";
import { parseEnvFile } from "./env-file.ts";
import { type Formats, isFolder } from "./library.ts";
import { mergeProfiles, type Profiles, SHARED } from "./profiles.ts";
import { ancestors, findRoot } from "./root.ts";

export const ENV_FILE = ".parley.env";
const EDITOR_FILES = [".vscode/settings.json", "http-client.env.json", "http-client.private.env.json"];
/** Endings of `.parley.env.*` files that are samples or leftovers, not profiles. */
const NOT_PROFILES = /^(example|sample|template|dist|bak|orig|swp)$|~$/;

/** A folder's configuration: settings, profiles and env files. Reading it runs nothing. */
export class Workspace {
  readonly root: string;
  /** The target's own folder. */
  readonly folder: string;
  readonly target: string;
  config: Config = {};
  userConfig: Config = {};
  /** From the environment and the two config files. */
  settings: Settings = {};
  /** restcli uses the first profile of `.profiles.json` when none is chosen. */
  firstProfile: string | undefined;
  /** The files that settings and profiles were read from. */
  readonly files = new Set<string>();
  private rootProfiles: Profiles = new Map();
  private readonly folderProfiles = new Map<string, Profiles>();
  private readonly envFiles = new Map<string, Map<string, string>>();

  constructor(
    target: string,
    private readonly configFolder: string,
    private readonly formats: Formats,
    private readonly warn: (warning: Diagnostic) => void,
  ) {
    const path = resolve(target);
    const targetIsFolder = isFolder(path);
    const folder = targetIsFolder ? path : dirname(path);
    this.folder = fs.existsSync(folder) ? fs.realpathSync(folder) : folder;
    this.target = targetIsFolder ? this.folder : join(this.folder, basename(path));
    this.root = findRoot(this.folder);
  }

  async load(): Promise<void> {
    const warnings: Diagnostic[] = [];
    const read = async (path: string): Promise<Config> =>
      fs.existsSync(path) ? readConfig(path, await this.format(DEFAULTS.configFormat), warnings) : {};
    this.userConfig = await read(join(this.configFolder, "config.toml"));
    const configPath = join(this.root, "hail.toml");
    this.config = await read(configPath);
    const { userConfig, config } = this;
    const fromFiles = Object.entries({ ...userConfig, ...config }).filter(([key]) => key in SETTING_FIELDS);
    const fromEnvironment = settingsFromEnvironment();
    this.settings = {
      ...Object.fromEntries(fromFiles),
      ...fromEnvironment,
      disable: [userConfig, config, fromEnvironment].flatMap((each) => each.disable ?? []),
    };

    const restcliPath = join(this.root, ".profiles.json");
    const restcli: Profiles = fs.existsSync(restcliPath)
      ? (await import("./foreign-profiles.ts")).readRestcliProfiles(
          restcliPath,
          await this.format("json"),
          warnings,
        )
      : new Map();
    this.files.clear();
    if (Object.keys(config).length > 0) this.files.add(configPath);
    if (restcli.size > 0) this.files.add(restcliPath);
    this.firstProfile = restcli.keys().next().value;
    this.rootProfiles = mergeProfiles(restcli, new Map(Object.entries(config.profiles ?? {})));
    this.folderProfiles.clear();
    this.envFiles.clear();
    warnings.forEach(this.warn);
    await this.profilesIn(this.folder);
  }

  /** False for a home folder or the like, which a file merely happens to lie in. */
  get isWorthSearching(): boolean {
    return this.root !== homeFolder() && this.root.split(/[/\\]/).filter(Boolean).length > 1;
  }

  /** The profiles that a file in this folder sees: editors keep theirs beside the requests, or above. */
  async profilesIn(folder: string): Promise<Profiles> {
    const cached = this.folderProfiles.get(folder);
    if (cached) return cached;
    const paths = ancestors(folder)
      .toReversed()
      .flatMap((each) => EDITOR_FILES.map((name) => join(each, name)));
    const sources: Profiles[] = [];
    const warnings: Diagnostic[] = [];
    for (const path of paths.filter((each) => fs.existsSync(each))) {
      const { readEditorProfiles } = await import("./foreign-profiles.ts");
      const found = readEditorProfiles(path, await this.format("json"), warnings);
      if (found.size > 0) this.files.add(path);
      sources.push(found);
    }
    warnings.forEach(this.warn);
    const profiles = mergeProfiles(...sources, this.rootProfiles);
    this.folderProfiles.set(folder, profiles);
    return profiles;
  }

  /** The profiles of the root, and of every folder that `profilesIn` has seen. */
  get profileNames(): string[] {
    const declared = [...this.folderProfiles.values()].flatMap((profiles) => [...profiles.keys()]);
    const files = fs.existsSync(this.root) ? fs.readdirSync(this.root).sort() : [];
    const endings = files
      .filter((name) => name.startsWith(`${ENV_FILE}.`))
      .map((name) => name.slice(ENV_FILE.length + 1));
    const names = new Set([...declared, ...endings.filter((name) => !NOT_PROFILES.test(name))]);
    return [...names].filter((name) => name !== SHARED);
  }

  assertProfile(name: string | undefined): void {
    if (name === undefined || this.rootProfiles.has(name)) return;
    const known = this.profileNames;
    if (known.includes(name)) return;
    const list =
      known.length > 0 ? `known profiles: ${known.join(", ")}` : `add [profiles.${name}] to hail.toml`;
    throw new UsageError(`unknown profile "${name}"`, {
      hint: [didYouMean(name, known) ?? [], list].flat().join(" "),
    });
  }

  /** The variables of an env file. One that is not `required` may be absent. */
  envFile(path: string, required = false): Map<string, string> {
    let values = this.envFiles.get(path);
    // A folder may have the name too: `.env` is often a Python environment.
    values ??=
      required || (fs.existsSync(path) && !isFolder(path))
        ? parseEnvFile(SourceFile.read(path), this.warn)
        : new Map();
    this.envFiles.set(path, values);
    return values;
  }

  private async format(name: string): Promise<Format> {
    const format = await this.formats.get("formats", name);
    if (format) return format;
    throw new UsageError(`the ${name} plugin is disabled, but this workspace's settings need it`);
  }
}
