import { dirname } from "node:path";
import type { Settings } from "../api/app.ts";
import type { Diagnostic } from "../api/errors.ts";
import { SourceFile } from "../api/source-file.ts";
import type { Format } from "../api/spec.ts";
import { defaults, models } from "./collection.ts";
import { Cursor } from "./cursor.ts";
import { layerAt } from "./defaults.ts";
import type { Profile } from "./profiles.ts";
import { REQUEST_FIELDS, toRequestKeys } from "./request-keys.ts";
import {
  about,
  boolean,
  convert,
  list,
  number,
  oneOf,
  type Read,
  record,
  type Shape,
  table,
  text,
} from "./shapes.ts";
import { variables } from "./variable-shape.ts";

const output = oneOf("text", "json", "yaml");

/** The settings. Each is also a `HAIL_*` variable, and may have a flag of the same name. */
export const SETTING_FIELDS = {
  mode: about("tui or plain. The default is the TUI on a terminal.", oneOf("tui", "plain")),
  renderer: about("The renderer to use, by name.", text),
  output: about("text, json or yaml.", output),
  profile: about("The profile to use when none is chosen or remembered.", text),
  timeout: about("Seconds without a byte, for requests that set none. The default is 30.", number),
  proxy: about("A proxy URL, for requests that set none.", text),
  history: about("false keeps no history.", boolean),
  pluginTimeout: about("Seconds that a plugin's hook may take. The default is 30.", number),
  commandTimeout: about("Seconds that a $(command) may take. The default is 5.", number),
  disable: about("Plugins to turn off, by name.", list(text)),
};

const profile: Shape<Profile> = convert(
  table({ ...REQUEST_FIELDS, defaults, output }),
  ({ variables = {}, defaults, output, name: _, ...keys }, at) => ({
    variables,
    output,
    defaults: defaults
      ? [layerAt(toRequestKeys(keys, at), at), defaults]
      : [layerAt(toRequestKeys(keys, at), at)],
  }),
);

export const CONFIG_FIELDS = {
  ...SETTING_FIELDS,
  editor: about("The command that opens a file. From a workspace it needs trust.", text),
  keys: about(
    "TUI actions and the keys bound to each. Only the user's config.toml sets them.",
    record(list(text)),
  ),
  plugins: about("Plugins to load, relative to this file. From a workspace they need trust.", list(text)),
  variables,
  defaults,
  profiles: about("Profiles by name, each with variables and any request default.", record(profile)),
  models,
};

export type Config = Read<typeof CONFIG_FIELDS>;

/** Reads `hail.toml` or the user's `config.toml`. */
export function readConfig(path: string, format: Format, warnings: Diagnostic[]): Config {
  const source = SourceFile.read(path);
  if (source.encodingWarning) warnings.push(source.encodingWarning);
  const document = format.parse(source);
  return table(CONFIG_FIELDS).read(
    document.data,
    new Cursor({ source, document, folder: dirname(path), warnings }),
  );
}

/** `pluginTimeout` is `HAIL_PLUGIN_TIMEOUT`. */
export function settingVariable(key: string): string {
  return `HAIL_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
}

export function settingsFromEnvironment(): Settings {
  const settings: Record<string, unknown> = {};
  for (const [key, shape] of Object.entries(SETTING_FIELDS)) {
    const name = settingVariable(key);
    const given = process.env[name]?.trim();
    if (!given) continue;
    const switched =
      key === "history" ? given.replace(/^(1|on|yes)$/i, "true").replace(/^(0|off|no)$/i, "false") : given;
    const value = key === "disable" ? given.split(/\s*,\s*/) : switched;
    settings[key] = shape.read(value, new Cursor({ folder: "", warnings: [] }, [name]));
  }
  return settings;
}
