import { basename, dirname, resolve } from "node:path";
import { displayPath } from "../api/diagnostic.ts";
import { HailError, UsageError } from "../api/errors.ts";
import type { RequestSpec } from "../api/spec.ts";
import { isFolder, matchRequests, pickRequest } from "../workspace/library.ts";
import { effectiveSpec } from "./effective.ts";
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

/** The requests that a reference names: `Login`, `auth.toml#Login`, or a whole file. */
export async function findRequests(
  services: Services,
  from: RequestSpec,
  reference: string,
): Promise<RequestSpec[]> {
  const siblings = from.file ? await requestsIn(services, from.file) : [];
  if (matchRequests(siblings, reference).length > 0)
    return [pickRequest(siblings, reference, from.file ?? "")];
  const [path = "", name] = reference.split(/#(.*)/s);
  const { library, workspace } = services;
  const file = [from.file ? dirname(from.file) : process.cwd(), workspace.root]
    .map((folder) => library.find(resolve(folder, path)))
    .find((found) => found && !isFolder(found));
  if (file) {
    const requests = await requestsIn(services, file);
    return name ? [pickRequest(requests, name, file)] : requests;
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

  const visit = async (spec: RequestSpec): Promise<void> => {
    if (steps.has(spec.id)) return;
    if (trail.has(spec)) throw cycleError([...trail], spec);
    trail.add(spec);
    const { dependsOn = [], locate } = await effectiveSpec(services, spec, profile, false);
    const needs: RequestSpec[] = [];
    for (const [index, reference] of dependsOn.entries()) {
      const found = await findRequests(services, spec, reference).catch((error) => {
        if (error instanceof HailError) error.position ??= locate("dependsOn", index);
        throw error;
      });
      // `[defaults]` may name the login that every other request needs, and so reach the login too.
      if (spec.written.dependsOn === undefined && found.some(({ id }) => id === spec.id)) break;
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
