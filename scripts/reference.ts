// Writes the parts of the docs that come from declarations. A test fails when they are out of date.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Flag } from "../src/api/plugin.ts";
import { jsonSchemas } from "../src/cli/commands/schema.ts";
import { GENERAL_FLAGS, REQUEST_FLAGS, RUN_FLAGS, VARIABLE_FLAGS } from "../src/cli/flags.ts";
import { allCommands, spellFlag } from "../src/cli/help.ts";
import { Host } from "../src/host/host.ts";
import { CONFIG_FIELDS, SETTING_FIELDS, settingVariable } from "../src/workspace/config.ts";
import { REQUEST_FIELDS } from "../src/workspace/request-keys.ts";

const DOCS = join(import.meta.dir, "../docs");

const code = (text: string): string => `\`${text.trim()}\``;

function table(titles: string[], rows: string[][]): string {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |\n`;
  return `${line(titles)}|${"---|".repeat(titles.length)}\n${rows.map(line).join("")}`;
}

function flagTable(flags: readonly Flag[]): string {
  return table(
    ["Flag", "Effect"],
    flags.map((flag) => [code(spellFlag(flag)), flag.summary]),
  );
}

async function tables(): Promise<Record<string, string>> {
  const commands = [...(await allCommands(new Host()))].map(([name, { usage = "", summary, flags = [] }]) => [
    code(`hail ${name} ${usage}`),
    summary,
    name === "run" ? "See below" : flags.map((flag) => code(`--${flag.name}`)).join(", "),
  ]);
  const config = Object.entries(CONFIG_FIELDS).map(([key, { schema }]) => [
    code(key),
    key in SETTING_FIELDS ? code(settingVariable(key)) : "",
    String(schema.description),
  ]);
  return {
    commands: table(["Command", "What it does", "Its own flags"], commands),
    "run flags": flagTable(RUN_FLAGS),
    "request flags": flagTable([...REQUEST_FLAGS, ...VARIABLE_FLAGS]),
    "general flags": flagTable(GENERAL_FLAGS),
    settings: table(["Key", "Variable", "Meaning"], config),
    "request keys": table(
      ["Key", "Meaning"],
      Object.entries(REQUEST_FIELDS).map(([key, { schema }]) => [code(key), String(schema.description)]),
    ),
  };
}

/** What each generated file should hold, by path. */
export async function referenceFiles(): Promise<Map<string, string>> {
  const generated = await tables();
  const files = new Map<string, string>();
  for (const path of ["cli.md", "requests.md"].map((name) => join(DOCS, name))) {
    const fill = (_: string, name: string): string => `<!-- ${name} -->\n${generated[name]}<!-- end -->`;
    files.set(path, readFileSync(path, "utf8").replace(/<!-- ([a-z ]+) -->\n.*?<!-- end -->/gs, fill));
  }
  for (const [name, schema] of Object.entries(jsonSchemas())) {
    files.set(join(DOCS, "schemas", `${name}.schema.json`), `${JSON.stringify(schema, undefined, 2)}\n`);
  }
  return files;
}

if (import.meta.main) {
  for (const [path, text] of await referenceFiles()) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
