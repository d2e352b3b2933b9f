import { basename, dirname, resolve } from "node:path";
import { displayPath } from "../api/diagnostic.ts";
import { HailError, UsageError } from "../api/errors.ts";
import type { RequestSpec } from "../api/spec.ts";
import { isFolder, matchRequests, pickRequest } from "../workspace/library.ts";
import { profilesFor, withDefaults } from "./effective.ts";
import type { Services } from "./services.ts";

export interface Step {
  spec: RequestSpec;
  needs: RequestSpec[];
}

async function requestsIn({ library }: Services, file: string): Promise<RequestSpec[]> {
  const [collection] = await library.list(file);
  if (collection?.error) throw collection.error;
  return collection?.requests ?? [];
}

const matches = new WeakMap<readonly RequestSpec[], Map<string, RequestSpec[]>>();

/** Remembered for each file, or planning would take time in the square of its requests. */
function named(specs: readonly RequestSpec[], name: string): RequestSpec[] {
  const byName = matches.get(specs) ?? Map.groupBy(specs, (spec) => spec.name);
  const found = byName.get(name) ?? matchRequests(specs, name);
  matches.set(specs, byName.set(name, found));
  return found;
}

function pick(specs: readonly RequestSpec[], name: string, where: string): RequestSpec[] {
  const found = named(specs, name);
  return found.length === 1 ? found : [pickRequest(specs, name, where)];
}

/** The requests that a reference names: `Login`, `auth.toml#Login`, or a whole file. */
export async function findRequests(
  services: Services,
  from: RequestSpec,
  reference: string,
): Promise<RequestSpec[]> {
  const siblings = from.file ? await requestsIn(services, from.file) : [];
  if (named(siblings, reference).length > 0) return pick(siblings, reference, from.file ?? "");
  const [path = "", name] = reference.split(/#(.*)/s);
  const { library, workspace } = services;
  const file = [from.file ? dirname(from.file) : process.cwd(), workspace.root]
    .map((folder) => library.find(resolve(folder, path)))
    .find((found) => found && !isFolder(found));
  if (file) {
    const requests = await requestsIn(services, file);
    return name ? pick(requests, name, file) : requests;
  }
  if (path && /\.\w+$|\//.test(path)) {
    throw new UsageError(
      `there is no file "${path}" beside the request or in ${displayPath(workspace.root)}`,
    );
  }
  return [pickRequest(siblings, path ? reference : (name ?? ""), from.file ?? "the command line")];
}

/** The requests in order, each after what it depends on, and each once. */
export async function planSteps(
  services: Services,
  specs: readonly RequestSpec[],
  profile: string | undefined,
): Promise<Step[]> {
  const given = new Map(specs.map((spec) => [spec.id, spec]));
  const steps = new Map<string, Step>();
  const trail = new Set<RequestSpec>();

  const find = (spec: RequestSpec, reference: string, index: number): Promise<RequestSpec[]> =>
    findRequests(services, spec, reference).catch((error) => {
      if (error instanceof HailError) error.position ??= spec.locate("dependsOn", index);
      throw error;
    });

  /** Whether `goal` is one of these, or what they themselves say that they need. */
  const leadsTo = async (from: RequestSpec[], goal: RequestSpec): Promise<boolean> => {
    const reached = new Map(from.map((spec) => [spec.id, spec]));
    for (const spec of reached.values()) {
      if (spec.written.dependsOn === undefined) continue;
      for (const [index, reference] of (spec.dependsOn ?? []).entries())
        for (const need of await find(spec, reference, index)) reached.set(need.id, need);
    }
    return reached.has(goal.id);
  };

  const visit = async (spec: RequestSpec): Promise<void> => {
    if (steps.has(spec.id)) return;
    if (trail.has(spec)) throw cycleError([...trail], spec);
    trail.add(spec);
    const effective = withDefaults(
      services.workspace,
      spec,
      (await profilesFor(services, spec)).get(profile ?? ""),
    );
    const needs: RequestSpec[] = [];
    for (const [index, reference] of (effective.dependsOn ?? []).entries()) {
      const found = await find(effective, reference, index);
      // `[defaults]` may name the login that all others need, and so reach the login and what it needs too.
      if (spec.written.dependsOn === undefined && (await leadsTo(found, spec))) break;
      needs.push(...found.map((need) => given.get(need.id) ?? need));
    }
    for (const need of needs) await visit(need);
    trail.delete(spec);
    steps.set(spec.id, { spec, needs });
  };

  for (const spec of specs) await visit(spec);
  return [...steps.values()];
}

export function cycleError(trail: readonly RequestSpec[], again: RequestSpec): UsageError {
  const cycle = [...trail.slice(trail.findIndex(({ id }) => id === again.id)), again];
  const names = cycle.map(({ file, name }) =>
    file === again.file ? name : `${basename(file ?? "")}#${name}`,
  );
  return new UsageError(`requests depend on each other in a cycle: ${names.join(" → ")}`, {
    position: trail.at(-1)?.locate("dependsOn"),
    hint: "remove one of these dependencies",
  });
}
