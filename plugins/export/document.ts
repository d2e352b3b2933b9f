import {
  type App,
  isSecretName,
  parseTemplate,
  type RequestSpec,
  replaceCredentials,
  type Table,
  UsageError,
  type VariableSpec,
} from "hail/plugin";
import type { Warn } from "./curl-command.ts";
import { credentialNamer } from "./rehearse.ts";
import { toKeys } from "./request-keys.ts";

/** Requests as a file of one of hail's formats, each with all that it inherits. Variables stay variables. */
export async function toDocument(
  format: string,
  specs: RequestSpec[],
  app: App,
  warn: Warn = () => {},
): Promise<string> {
  const writer = await app.plugins.get("formats", format);
  if (!writer?.stringify) throw new UsageError(`no plugin writes the ${format} format`);
  const reveal = app.flags.has("reveal");
  const credentials = new Map<string, string>();
  const known = (await app.variables(specs)).map(({ name }) => name);
  const namer = credentialNamer(credentials, known);
  const secrets = new Set<string>();
  const withheld = new Set<string>();

  const definitions = (variables: Record<string, VariableSpec> = {}): Table | undefined => {
    const entries = Object.entries(variables).flatMap(([name, variable]) => {
      if (reveal || !holdsSecret(variable, isSecretName(name) || secrets.has(name)))
        return [[name, definitionOf(variable)]];
      withheld.add(name);
      return [];
    });
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  const requests: Table[] = [];
  const models: Table = {};
  for (const written of specs) {
    const { spec } = await app.preview(written);
    const keys = toKeys(spec, process.cwd());
    requests.push({
      ...(reveal ? keys : replaceCredentials(keys, namer, secrets)),
      variables: definitions(spec.variables),
    });
    if (spec.model) Object.assign(models, ...spec.models.toReversed().map((table) => table.models));
  }
  const variables = definitions(specs[0]?.fileVariables);
  const names = [...withheld, ...credentials.keys()];
  if (names.length > 0) warn(`the values of ${names.join(", ")} are left out; --reveal keeps them`);
  return writer.stringify({ variables, ...(Object.keys(models).length > 0 && { models }), requests });
}

function holdsSecret({ value, secret }: VariableSpec, isCredential: boolean): boolean {
  const parts = parseTemplate(value, { commands: true });
  return (secret ?? isCredential) && value !== "" && parts.every((part) => typeof part === "string");
}

function definitionOf({ locate: _, ...variable }: VariableSpec): unknown {
  return Object.keys(variable).length === 1 ? variable.value : variable;
}
