import { join, resolve } from "node:path";
import { displayPath } from "../api/diagnostic.ts";
import { stringifyJson } from "../api/exact-json.ts";
import type { RequestSpec, VariableSpec } from "../api/spec.ts";
import { type Profiles, SHARED } from "../workspace/profiles.ts";
import { ENV_FILE, type Workspace } from "../workspace/workspace.ts";

/** One place that variables come from. */
export interface Source {
  label: string;
  /** `data` is never expanded, `references` may name other variables, `definitions` may also run commands. */
  holds: "data" | "references" | "definitions";
  /** `{{env.NAME}}` asks these sources only. */
  isEnvironment?: boolean;
  get(name: string): VariableSpec | undefined;
  names(): Iterable<string>;
}

export const GIVEN = "-e";
export const SHELL = "shell";

function fromMap(label: string, holds: Source["holds"], values: () => Map<string, unknown>): Source {
  return {
    label,
    holds,
    names: () => values().keys(),
    get(name) {
      const value = values().get(name);
      return value === undefined
        ? undefined
        : { value: typeof value === "string" ? value : stringifyJson(value) };
    },
  };
}

function fromTable(label: string, table: Record<string, VariableSpec> = {}): Source {
  return {
    label,
    holds: "definitions",
    names: () => Object.keys(table),
    get: (name) => (Object.hasOwn(table, name) ? table[name] : undefined),
  };
}

const shell: Source = {
  label: SHELL,
  holds: "data",
  isEnvironment: true,
  names: () => [],
  get(name) {
    const value = process.env[name];
    // Windows ignores case in its environment, and `path` must not find `Path`.
    const exact = process.platform !== "win32" || Object.keys(process.env).includes(name);
    return typeof value === "string" && exact ? { value } : undefined;
  },
};

export interface SourceInputs {
  workspace: Workspace;
  profiles: Profiles;
  profile: string | undefined;
  spec: RequestSpec | undefined;
  envFiles: readonly string[];
  /** `-e`, and answers to prompts. */
  given: Map<string, string>;
  extracted: Map<string, string>;
  /** Edits that stand in for what files define. */
  definitions?: Record<string, VariableSpec>;
  saved(): Map<string, unknown>;
}

/** The sources in order. The first that knows a name wins; plugins are asked after all of them. */
export function orderSources(inputs: SourceInputs): Source[] {
  const { workspace, profiles, profile, spec } = inputs;
  const envFile = (label: string, path: string, required = false): Source =>
    fromMap(label, "references", () => workspace.envFile(path, required));
  const ofProfile = (name: string): Source[] => [
    envFile(`${ENV_FILE}.${name}`, join(workspace.root, `${ENV_FILE}.${name}`)),
    fromTable(`profile ${name}`, profiles.get(name)?.variables),
  ];
  return [
    fromMap(GIVEN, "data", () => inputs.given),
    fromMap("extracted", "data", () => inputs.extracted),
    fromTable("edited", inputs.definitions),
    fromTable("request", spec?.variables),
    fromTable("file", spec?.fileVariables),
    shell,
    ...inputs.envFiles.toReversed().map((path) => ({
      ...envFile(displayPath(path), resolve(path), true),
      isEnvironment: true,
    })),
    ...(profile === undefined ? [] : ofProfile(profile)),
    fromTable(SHARED, profiles.get(SHARED)?.variables),
    { ...envFile(ENV_FILE, join(workspace.root, ENV_FILE)), isEnvironment: true },
    fromTable("hail.toml", workspace.config.variables),
    fromMap("saved", "data", inputs.saved),
  ];
}
