import type { Plugins } from "../api/app.ts";
import type { Command, Flag } from "../api/plugin.ts";
import { formatTable } from "../api/printable.ts";
import { CORE_COMMANDS } from "./core-commands.ts";
import { flagGroups } from "./flags.ts";

export type Described = Omit<Command, "run">;

const CALLS = [
  ["hail [DIR | FILE.toml]", "Browse requests in the TUI, or list them in plain mode"],
  ["hail FILE.http [NAME…]", "The same as hail run"],
  ["hail [METHOD] URL", "Send one request, with no file"],
  ["hail COMMAND [--help]", "Run a command"],
];

const EXAMPLES = [
  "hail demo",
  "hail localhost:8080/users -q '[].name'",
  `hail POST localhost:8080/users -b '{"name":"Ada"}'`,
  'hail run api.toml "List Users"',
  "hail test --junit report.xml",
];

export function spellFlag({ name, short, value }: Flag): string {
  return `${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`;
}

/** Every command, the core's first. This loads the plugins that have one. */
export async function allCommands(plugins: Plugins): Promise<Map<string, Described>> {
  const commands = new Map<string, Described>(Object.entries(CORE_COMMANDS));
  for (const name of await plugins.names("commands")) {
    const command = await plugins.get("commands", name);
    if (command) commands.set(name, command);
  }
  return commands;
}

function section(title: string, rows: readonly (readonly string[])[]): string {
  return rows.length === 0 ? "" : `\n${title}:\n${formatTable(rows.map((row) => ["", ...row]))}`;
}

function flagSections(command: Described): string {
  const row = (flag: Flag): string[] => [(flag.short ? "" : "    ") + spellFlag(flag), flag.summary];
  return flagGroups(command)
    .map(([title, flags]) => section(title, flags.map(row)))
    .join("");
}

export function commandHelp(name: string, command: Described): string {
  const usage = section("Usage", [[`hail ${name} ${command.usage ?? ""}`]]);
  return `${command.summary}\n${usage}${section(
    "Examples",
    (command.examples ?? []).map((line) => [line]),
  )}${flagSections(command)}`;
}

export async function mainHelp(plugins: Plugins): Promise<string> {
  const commands = [...(await allCommands(plugins))].map(([name, { summary }]) => [name, summary]);
  return [
    "hail sends API requests that live in plain files.\n",
    section("Usage", CALLS),
    section(
      "Examples",
      EXAMPLES.map((line) => [line]),
    ),
    section("Commands", commands),
    flagSections(CORE_COMMANDS.run),
  ].join("");
}
