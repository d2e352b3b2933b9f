import { dirname, join, resolve } from "node:path";
import { fs } from "../api/fs.ts";
import type { FileRef, RequestKeys, RequestSpec, VariableSpec } from "../api/spec.ts";
import { parseTemplate } from "../api/template.ts";
import { isInside, type TrustItem } from "../host/trust.ts";
import { homeFolder } from "../store/folders.ts";
import { ancestors, isMarked } from "../workspace/root.ts";
import { ENV_FILE } from "../workspace/workspace.ts";
import { profilesFor } from "./effective.ts";
import { planSteps, type Step } from "./plan.ts";
import type { Services } from "./services.ts";

/** The command of a query that is written `$(command)`. */
export function commandIn(expression: string): string | undefined {
  return /^\s*\$\((.*)\)\s*$/s.exec(expression)?.[1];
}

export async function pluginItems({ host }: Services): Promise<TrustItem[]> {
  const paths = host.pending("workspace");
  return paths.length > 0 ? paths.map((await import("../host/plugin-fingerprint.ts")).pluginTrustItem) : [];
}

/** Files of variables that are links to somewhere else: their values could be sent anywhere. */
export function variableFileItems({ workspace }: Services, profiles: readonly string[]): TrustItem[] {
  const names = [ENV_FILE, ...profiles.map((profile) => `${ENV_FILE}.${profile}`)];
  return [
    ...names.flatMap((name) => outside(workspace.root, join(workspace.root, name))),
    ...[...workspace.files].flatMap((path) => linkedOutside(workspace.root, path)),
  ];
}

/** Request files from outside, which would go where this workspace's variables and proxy say. */
export function requestFileItems(
  { workspace: { root } }: Services,
  chosen: Iterable<RequestSpec>,
  steps: readonly Step[],
): TrustItem[] {
  const named = new Set([...chosen].map((spec) => spec.file));
  const files = new Set(steps.flatMap(({ spec }) => spec.file ?? []));
  return [...files].flatMap((file) =>
    named.has(file) ? linkedOutside(root, file) : outside(reachOf(root), file),
  );
}

/** How far `../login.http` may go unasked: through the repository, or one level up from a loose folder. */
function reachOf(root: string): string {
  const top = ancestors(root).at(-1) ?? root;
  if (fs.existsSync(join(top, ".git"))) return top;
  return isMarked(root) ? root : dirname(root);
}

/** All that the workspace's settings and these requests could need trust for, found without running anything. */
export async function surveyTrust(services: Services, specs: readonly RequestSpec[]): Promise<TrustItem[]> {
  const { config, root, profileNames } = services.workspace;
  const profiles = new Set(
    (await Promise.all([undefined, ...specs].map((spec) => profilesFor(services, spec)))).flatMap((each) => [
      ...each.values(),
    ]),
  );
  const layers: RequestKeys[] = [
    config.defaults ?? {},
    ...[...profiles].flatMap((profile) => profile.defaults),
    ...specs,
  ];
  const tables = new Set([
    config.variables,
    ...[...profiles, ...layers].map((each) => each.variables),
    ...specs.map((spec) => spec.fileVariables),
  ]);
  const commands = [
    ...[...tables].flatMap((table) => Object.values(table ?? {}).flatMap(commandsOf)),
    ...layers.flatMap(({ filter = "", query = "", extract = {}, assert = [] }) =>
      [filter, query, ...Object.values(extract), ...assert].flatMap(
        (expression) => commandIn(expression) ?? [],
      ),
    ),
  ];
  const paths = layers
    .flatMap(filesOf)
    .map(({ path, folder }) => resolve(folder, path.replace(/^~(?=[/\\])/, homeFolder)));
  // A broken chain is reported when it is run, and must not hide the others.
  const plans = specs.map((spec) => planSteps(services, [spec], services.profile).catch(() => []));
  const steps = (await Promise.all(plans)).flat();
  const items: TrustItem[] = [
    ...(await pluginItems(services)),
    ...(config.editor ? [{ kind: "editor", text: config.editor } as const] : []),
    ...commands.map((text) => ({ kind: "command", text }) as const),
    ...paths.flatMap((path) => outside(root, path)),
    ...variableFileItems(services, profileNames),
    ...requestFileItems(services, specs, steps),
  ];
  return [...new Map(items.map((item) => [`${item.kind} ${item.text}`, item])).values()];
}

function commandsOf({ value, options = [] }: VariableSpec): string[] {
  const parts = [value, ...options].flatMap((text) => parseTemplate(text, { commands: true }));
  return parts.flatMap((part) => (typeof part !== "string" && part.kind === "command" ? part.command : []));
}

function filesOf({ body, schema, proto = [], importPaths = [] }: RequestKeys): FileRef[] {
  const holders =
    body?.kind === "parts"
      ? body.parts
      : body?.kind === "multipart"
        ? body.fields
        : body?.kind === "file"
          ? [body]
          : [];
  const sent = holders.flatMap((holder) => (typeof holder === "string" ? [] : (holder.file ?? [])));
  return [...sent, ...(schema ? [schema] : []), ...proto, ...importPaths];
}

function outside(root: string, path: string): TrustItem[] {
  const real = fs.existsSync(path) ? fs.realpathSync(path) : root;
  return isInside(root, real) ? [] : [{ kind: "file", text: real }];
}

/** For a file that may itself lie outside, such as an editor's settings above the root. */
function linkedOutside(root: string, path: string): TrustItem[] {
  return outside(root, path).filter(({ text }) => text !== path);
}
