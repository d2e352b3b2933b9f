import { dirname } from "node:path";
import type { RequestSpec } from "../api/spec.ts";
import { type Layer, overlay } from "../workspace/defaults.ts";
import type { Profile, Profiles } from "../workspace/profiles.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Services } from "./services.ts";

/** Flags that are about the connection, and so hold for dependencies too. */
const SHARED_OVERRIDES = ["timeout", "tls", "proxy", "history"] as const;

export function profilesFor({ workspace }: Services, spec: RequestSpec | undefined): Promise<Profiles> {
  return workspace.profilesIn(spec?.file ? dirname(spec.file) : workspace.folder);
}

/** A request laid on its profile's defaults and those of `hail.toml`. */
export function withDefaults(
  workspace: Workspace,
  spec: RequestSpec,
  profile: Profile | undefined,
): RequestSpec {
  let result = spec;
  if (profile) for (const under of profile.defaults.toReversed()) result = overlay(under, result);
  return overlay(workspace.config.defaults, result);
}

/** A request with all that it inherits: settings, then `hail.toml`, the profile, its own keys, and flags. */
export function effectiveSpec(
  { workspace, settings }: Services,
  spec: RequestSpec,
  profile: Profile | undefined,
  flags: Layer | undefined,
  requested: boolean,
): RequestSpec {
  let result = withDefaults(workspace, spec, profile);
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
