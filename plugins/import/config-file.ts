import { type Format, SourceFile, type Table } from "hail/plugin";
import type { Folder } from "./folder.ts";
import type { Imported, Warn } from "./imported.ts";
import { tableOf } from "./source.ts";

export const CONFIG_FILE = "hail.toml";

export type Toml = Required<Pick<Format, "parse" | "stringify" | "append">>;

export function readConfig(folder: Folder, toml: Toml): Table {
  return tableOf(toml.parse(folder.read(CONFIG_FILE)).data);
}

/**
 * Adds variables and profiles to `hail.toml`, and changes nothing that it has.
 * Returns the variables that it could not take, because it has other values for them.
 */
export function extendConfig(
  folder: Folder,
  toml: Toml,
  { variables, profiles = {} }: Imported,
  warn: Warn,
): Table {
  const config = readConfig(folder, toml);
  /** Puts the values that are new under their header, and returns those that clash. */
  const extend = (nest: (values: Table) => Table, present: Table, values: Table): Table => {
    const entries = Object.entries(values);
    const fresh = entries.filter(([name]) => !Object.hasOwn(present, name));
    const clashing = entries.filter(
      ([name, value]) => Object.hasOwn(present, name) && !Bun.deepEquals(present[name], value),
    );
    if (fresh.length === 0) return Object.fromEntries(clashing);
    const source = folder.read(CONFIG_FILE);
    const text = withSection(source.text, toml.stringify(nest(Object.fromEntries(fresh))));
    try {
      toml.parse(new SourceFile(source.path, text));
    } catch {
      // The file has this table inline or in dotted keys, where lines cannot be added.
      return Object.fromEntries([...clashing, ...fresh]);
    }
    folder.write(CONFIG_FILE, text);
    return Object.fromEntries(clashing);
  };

  const left = extend((values) => ({ variables: values }), tableOf(config.variables), variables);
  for (const [name, values] of Object.entries(profiles)) {
    const present = tableOf(tableOf(tableOf(config.profiles)[name]).variables);
    const lost = Object.keys(
      extend((own) => ({ profiles: { [name]: { variables: own } } }), present, values),
    );
    if (lost.length > 0)
      warn(`the profile ${name} is in ${CONFIG_FILE} already, and its ${lost.join(", ")} is not changed`);
  }
  return left;
}

/** Adds a section's lines to the section with the same header, or the whole of it at the end. */
function withSection(text: string, section: string): string {
  const spelled = (lines: string): string => (text.includes("\r\n") ? lines.replaceAll("\n", "\r\n") : lines);
  const [header = "", lines = ""] = section.split(/\n(.*)/s);
  const found = new RegExp(`^[ \\t]*${RegExp.escape(header)}.*\\r?\\n`, "m").exec(text);
  if (!found) return text + spelled((text === "" ? "" : text.endsWith("\n") ? "\n" : "\n\n") + section);
  const at = found.index + found[0].length;
  return text.slice(0, at) + spelled(lines) + text.slice(at);
}
