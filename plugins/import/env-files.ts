import { isSecretName, isTable, parseTemplate, replaceCredentials, type Table } from "hail/plugin";
import type { Folder } from "./folder.ts";
import type { Imported, Warn } from "./imported.ts";
import { tableOf, textOf } from "./source.ts";

export const ENV_FILE = ".parley.env";
const OWNER_ONLY = 0o600;

/**
 * Moves credentials to `.parley.env`, or a profile's own env file, and returns what is left.
 * `defined` has the names that the workspace uses for something else.
 */
export function moveCredentials(imported: Imported, folder: Folder, defined: string[], warn: Warn): Imported {
  const files = new Map<string, Map<string, string>>();
  const added = new Map<string, string>();
  /** False when the file has another value by this name. */
  const store = (file: string, name: string, value: string): boolean => {
    const lines = files.get(file) ?? linesOf(folder.read(file).text);
    files.set(file, lines);
    const line = writeValue(value);
    if (lines.has(name)) return [line, `"${value}"`, `'${value}'`].includes(lines.get(name) ?? "");
    added.set(file, `${added.get(file) ?? ""}${name}=${line}\n`);
    lines.set(name, line);
    return true;
  };
  const moveVariables = (variables: Table, file: string): Table => {
    const entries = Object.entries(variables).flatMap(([name, variable]): [string, unknown][] => {
      const value = secretIn(name, variable, inAuth);
      if (value === undefined || /[\s=#]/.test(name)) return [[name, variable]];
      if (!store(file, name, value)) warn(`${file} already has another ${name}, which is kept`);
      // An env file cannot mark a value as secret, so the mark stays here.
      return isSecretName(name) ? [] : [[name, { value: `{{env.${name}}}`, secret: true }]];
    });
    return Object.fromEntries(entries);
  };

  const all = [imported.variables, imported.shared, imported.requests, imported.profiles];
  const text = JSON.stringify(all, (_, value) => (typeof value === "bigint" ? 0 : value));
  const used = new Set([
    ...defined,
    ...Object.keys(imported.variables),
    ...Array.from(text.matchAll(/\{\{([^{}]+)\}\}/g), ([, name]) => name),
  ]);
  const inAuth = new Set<string>();
  const known = new Map<string, string>();
  const counts = new Map<string, number>();
  const nameFor = (suggested: string, value: string): string => {
    const key = `${suggested} ${value}`;
    while (!known.has(key)) {
      const count = (counts.get(suggested) ?? 0) + 1;
      counts.set(suggested, count);
      const name = count > 1 ? `${suggested}_${count}` : suggested;
      // The shell's variable of the same name would win, and be sent in its place.
      if (!used.has(name) && (process.env[name] ?? value) === value && store(ENV_FILE, name, value))
        known.set(key, name);
    }
    return known.get(key) ?? suggested;
  };
  const hide = (keys: Table): Table => {
    const hidden = replaceCredentials(keys, nameFor, inAuth);
    const variables = Object.entries(tableOf(keys.variables)).map(([name, variable]) => {
      const value = secretIn(name, variable, inAuth);
      const constant = `${name.replace(/\W+/g, "_").toUpperCase()}${isSecretName(name) ? "" : "_SECRET"}`;
      return [name, value === undefined ? variable : `{{${nameFor(constant, value)}}}`];
    });
    return {
      ...hidden,
      variables: variables.length > 0 ? Object.fromEntries(variables) : undefined,
    };
  };

  const { shared, profiles = {} } = imported;
  const result: Imported = {
    ...imported,
    requests: imported.isSample
      ? imported.requests
      : imported.requests.map(({ keys, group }) => ({ keys: hide(keys), group })),
    shared: shared && { ...shared, defaults: hide(tableOf(shared.defaults)) },
    variables: moveVariables(imported.variables, ENV_FILE),
    profiles: Object.fromEntries(
      Object.entries(profiles).map(([name, variables]) => [
        name,
        moveVariables(variables, `${ENV_FILE}.${name}`),
      ]),
    ),
  };
  for (const [file, lines] of added) {
    // Ignored first, so that it is never there for git to find.
    ignore(folder, file);
    folder.append(file, lines, OWNER_ONLY);
  }
  return result;
}

/** The value of a variable that is a credential written out, and no more than that. */
function secretIn(name: string, variable: unknown, inAuth: Set<string>): string | undefined {
  const { value, secret, ...rest } = isTable(variable) ? variable : ({ value: variable } as Table);
  if (!(secret ?? (isSecretName(name) || inAuth.has(name))) || rest.options || rest.interactive)
    return undefined;
  const [only, ...others] = parseTemplate(textOf(value), { commands: true });
  return typeof only === "string" && others.length === 0 ? only : undefined;
}

function linesOf(text: string): Map<string, string> {
  const found = text.matchAll(/^\s*(?:export\s+)?([^\s=#]+)[ \t]*=[ \t]*(.*?)[ \t]*$/gm);
  return new Map(Array.from(found, ([, name = "", value = ""]) => [name, value]));
}

/** Single quotes keep everything as it is. Double quotes are for what those cannot hold on one line. */
function writeValue(value: string): string {
  if (/^[\w@%+=:,./-]+$/.test(value)) return value;
  if (!/['\r\n]/.test(value)) return `'${value}'`;
  const escaped = value.replaceAll("{{", "\\{{").replace(/["\\]/g, "\\$&");
  return `"${escaped.replaceAll("\n", "\\n").replaceAll("\r", "\\r")}"`;
}

function ignore(folder: Folder, file: string): void {
  const lines = folder.read(".gitignore").text.split(/\r?\n/);
  const covers = (line: string): boolean => [file, `${ENV_FILE}*`].includes(line.trim().replace(/^\//, ""));
  if (!lines.some(covers)) folder.append(".gitignore", `${file}\n`);
}
