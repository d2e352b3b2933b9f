import type { Command } from "../api/plugin.ts";
import type { CoreApp } from "./app.ts";
import { RUN_FLAGS } from "./flags.ts";

export type CoreCommand = Omit<Command, "run"> & { run(args: string[], app: CoreApp): Promise<number> };

const first: Command["target"] = (args) => args[0];

/** The core's own commands. Each one's code loads when it runs. */
export const CORE_COMMANDS = {
  run: {
    summary: "Send requests from a file",
    usage: "FILE [NAME…]",
    accepts: "requests",
    flags: RUN_FLAGS,
    target: first,
    examples: [
      'hail run api.toml "List Users"',
      "hail run api.toml Search -e term=cats -q 'items[].name'",
      "hail run api.http --all -p staging",
    ],
    run: async (args, app) => (await import("./commands/run.ts")).runFile(args, app),
  },
  list: {
    summary: "List the requests in a file or folder",
    usage: "[PATH]",
    accepts: "variables",
    target: first,
    examples: ["hail list", "hail list api.toml -o json"],
    run: async (_, app) => (await import("./commands/list.ts")).listRequests(app),
  },
  check: {
    summary: "Validate request files, and run nothing",
    usage: "[PATH]",
    accepts: "variables",
    target: first,
    examples: ["hail check", "hail check requests/ -o json"],
    run: async (_, app) => (await import("./commands/check.ts")).checkRequests(app),
  },
  vars: {
    summary: "Show variables and where each comes from",
    usage: "[FILE [NAME]]",
    accepts: "variables",
    flags: [{ name: "clear", summary: "Forget saved values, cookies and tokens" }],
    target: first,
    examples: ["hail vars", "hail vars api.toml Login -p staging", "hail vars --clear"],
    run: async (args, app) => (await import("./commands/vars.ts")).showVariables(args, app),
  },
  profile: {
    summary: "List profiles, or remember one as the default",
    usage: "[NAME]",
    flags: [{ name: "clear", summary: "Forget the remembered profile" }],
    examples: ["hail profile", "hail profile staging"],
    run: async (args, app) => (await import("./commands/profile.ts")).chooseProfile(args, app),
  },
  trust: {
    summary: "Allow a workspace's commands, plugins and outside files",
    usage: "[PATH]",
    flags: [
      { name: "list", summary: "Show what is trusted, in every workspace" },
      { name: "revoke", summary: "Take this workspace's trust back" },
    ],
    target: first,
    examples: ["hail trust", "hail trust --list", "hail trust --revoke"],
    run: async (_, app) => (await import("./commands/trust.ts")).manageTrust(app),
  },
  schema: {
    summary: "Print the JSON Schema of request files or of hail.toml",
    usage: "requests|config",
    examples: ["hail schema requests > requests.schema.json"],
    run: async (args, app) => (await import("./commands/schema.ts")).printSchema(args, app),
  },
  completion: {
    summary: "Print a completion script for your shell",
    usage: "bash|zsh|fish",
    examples: ["source <(hail completion bash)", "hail completion fish | source"],
    run: async (args, app) => (await import("./commands/completion.ts")).completion(args, app),
  },
} satisfies Record<string, CoreCommand>;

export function coreCommand(name: string): CoreCommand | undefined {
  return Object.hasOwn(CORE_COMMANDS, name) ? CORE_COMMANDS[name as keyof typeof CORE_COMMANDS] : undefined;
}
