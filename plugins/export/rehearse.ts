import { dirname } from "node:path";
import {
  type App,
  type CredentialNamer,
  type Preview,
  parseTemplate,
  type RequestSpec,
  replaceCredentials,
  type VariableReport,
} from "hail/plugin";
import type { Warn } from "./curl-command.ts";
import { toKeys } from "./request-keys.ts";
import type { ShellVariables } from "./shell-words.ts";

/** Names credentials in `values`, each differently from the others and from the names that are `taken`. */
export function credentialNamer(values: Map<string, string>, taken: readonly string[]): CredentialNamer {
  return (suggested, value) => {
    let name = suggested;
    for (let count = 2; taken.includes(name) || (values.get(name) ?? value) !== value; count++)
      name = `${suggested}_${count}`;
    values.set(name, value);
    return name;
  };
}

/** Only a file's definition, which has a place, can run a command. In an env file `$(` is text. */
function runsCommand({ value, definition }: Pick<VariableReport, "value" | "definition">): boolean {
  if (!definition?.locate || !value?.includes("$(")) return false;
  const parts = parseTemplate(definition.value, { commands: true });
  return parts.some((part) => typeof part !== "string" && part.kind === "command");
}

/** Previews a request with a stand-in for each secret, and for each value that only running could give. */
export async function rehearse(
  written: RequestSpec,
  app: App,
  variables: ShellVariables,
  warn: Warn,
): Promise<Preview> {
  const reveal = app.flags.has("reveal");
  const reports = await app.variables([written]);
  const commands = reports.filter(runsCommand).map(({ name }) => name);
  const credentials = new Map<string, string>();
  const secrets = new Set<string>();
  let spec = written;
  if (!reveal) {
    const keys = toKeys(
      (await app.preview(written)).spec,
      written.file ? dirname(written.file) : process.cwd(),
    );
    const namer = credentialNamer(
      credentials,
      reports.map(({ name }) => name),
    );
    const hidden = Object.entries(replaceCredentials(keys, namer, secrets));
    const changes = hidden.filter(([key, value]) => !Bun.deepEquals(value, keys[key]));
    if (changes.length > 0) spec = app.createRequest(Object.fromEntries(changes), written);
  }
  return app.preview(spec, {
    replace({ name, value, secret }) {
      if (credentials.has(name)) return variables.standIn(name, credentials.get(name));
      const isCommand = commands.includes(name);
      if (!isCommand && value !== undefined && value !== `{{${name}}}`) {
        return !reveal && value && (secret || secrets.has(name)) ? variables.standIn(name, value) : undefined;
      }
      const standIn = variables.standIn(name);
      const reason = isCommand ? "comes from a command, which was not run" : "has no value";
      warn(`{{${name}}} ${reason}: set ${variables.show(standIn).slice(1)} in the shell`);
      return standIn;
    },
  });
}
