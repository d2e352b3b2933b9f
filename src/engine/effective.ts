import { dirname } from "node:path";
import type { RequestSpec } from "../api/spec.ts";
import { type Layer, overlay } from "../workspace/defaults.ts";
import type { Profiles } from "../workspace/profiles.ts";
import type { Services } from "./services.ts";

/** Flags that are about the connection, and so hold for dependencies too. */
const SHARED_OVERRIDES = ["timeout", "tls", "proxy", "history"] as const;

export function profilesFor({ workspace }: Services, spec: RequestSpec | undefined): Promise<Profiles> {
  return workspace.profilesIn(spec?.file ? dirname(spec.file) : workspace.folder);
}

/** A request with all that it inherits: settings, then `hail.toml`, the profile, its own keys, and flags. */
export async function effectiveSpec(
  services: Services,
  spec: RequestSpec,
  profile: string | undefined,
  requested: boolean,
): Promise<RequestSpec> {
  const { workspace, settings } = services;
  const profiles = await profilesFor(services, spec);
  let result = spec;
  for (const under of profiles.get(profile ?? "")?.defaults.toReversed() ?? [])
    result = overlay(under, result);
  result = overlay(workspace.config.defaults, result);
  const flags = await services.overrides();
  if (flags) {
    const shared = SHARED_OVERRIDES.flatMap((key) => (flags[key] === undefined ? [] : [[key, flags[key]]]));
    const over: Layer = requested ? flags : { ...Object.fromEntries(shared), locate: flags.locate };
    result = overlay(result, over) as RequestSpec;
    if (over.body && spec.written.method === undefined && result.method === "GET") result.method = "POST";
  }
  return {
    ...result,
    timeout: result.timeout ?? settings.timeout,
    proxy: result.proxy ?? settings.proxy,
    models: workspace.config.models ? [...spec.models, workspace.config.models] : spec.models,
  };
}
