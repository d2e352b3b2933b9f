import type { Settings } from "../api/app.ts";
import type { VariableSpec } from "../api/spec.ts";
import type { Layer } from "./defaults.ts";

export interface Profile {
  variables: Record<string, VariableSpec>;
  /** Request defaults; a later layer wins. */
  defaults: Layer[];
  output?: Settings["output"];
}

/** Variables that editors' files give to every profile, and to none. */
export const SHARED = "$shared";

export type Profiles = Map<string, Profile>;

/** Joins profiles of the same name from several files. A later one wins. */
export function mergeProfiles(...sources: Profiles[]): Profiles {
  const merged: Profiles = new Map();
  for (const [name, profile] of sources.flatMap((source) => [...source])) {
    const earlier = merged.get(name);
    merged.set(name, {
      variables: { ...earlier?.variables, ...profile.variables },
      defaults: [...(earlier?.defaults ?? []), ...profile.defaults],
      output: profile.output ?? earlier?.output,
    });
  }
  return merged;
}
