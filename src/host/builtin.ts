import type { Contributions, Plugin } from "../api/plugin.ts";
import type { Response } from "../api/response.ts";
import type { RequestSpec } from "../api/spec.ts";

/** What a built-in provides, known without loading it. A hook is a test of whether it is needed. */
export type Builtin = {
  [Kind in Exclude<keyof Contributions, "formats">]?: readonly string[] | ((name: string) => boolean);
} & {
  name: string;
  /** Each format's extensions. */
  formats?: Record<string, readonly string[]>;
  renderer?: string;
  preRequest?(spec: RequestSpec): boolean;
  /** Its `preRequest` only finishes reading the file, so a preview runs it too. */
  previews?: boolean;
  postResponse?(spec: RequestSpec, response: Response): boolean;
  variableSource?(name: string): boolean;
  load(): Promise<{ default: Plugin }>;
};

export const HOOKS = ["preRequest", "postResponse", "variableSource"] as const;
export const KINDS = [
  "auth",
  "commands",
  "formats",
  "protocols",
  "queries",
  "functions",
  "parsers",
  "steps",
  "importers",
  "exporters",
] as const satisfies readonly (keyof Contributions)[];

export type Hook = (typeof HOOKS)[number];
