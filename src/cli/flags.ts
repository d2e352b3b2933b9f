import type { Command, Flag } from "../api/plugin.ts";

export const GENERAL_FLAGS: readonly Flag[] = [
  {
    name: "output",
    short: "o",
    value: "FORMAT",
    choices: ["text", "json", "yaml"],
    summary: "Print as text, json or yaml",
  },
  { name: "verbose", short: "v", summary: "Also show the request, each hop and the plugins involved" },
  { name: "yes", short: "y", summary: "Answer yes to confirmations" },
  { name: "reveal", summary: "Show secrets and do not mask them" },
  { name: "trust", summary: "Trust the workspace for this run" },
  { name: "plugin", value: "PATH", summary: "Load a plugin (repeatable)" },
  { name: "tui", summary: "Use the TUI" },
  { name: "plain", summary: "Use plain output" },
  { name: "renderer", value: "NAME", summary: "Use a renderer by name" },
  { name: "help", short: "h", summary: "Show help" },
  { name: "version", short: "V", summary: "Show the version" },
];

export const VARIABLE_FLAGS: readonly Flag[] = [
  { name: "env", short: "e", value: "NAME=VALUE", summary: "Set a variable (repeatable)" },
  { name: "profile", short: "p", value: "NAME", summary: "Use a profile" },
  { name: "env-file", value: "FILE", summary: "Read variables from a KEY=value file (repeatable)" },
  { name: "keep-missing", summary: "Send a missing {{variable}} as written" },
];

export const REQUEST_FLAGS: readonly Flag[] = [
  { name: "header", short: "H", value: "'NAME: VALUE'", summary: "Add or replace a header (repeatable)" },
  {
    name: "body",
    short: "b",
    value: "TEXT|@FILE|@-",
    summary: "Send this body: text, a file, or standard input",
  },
  { name: "filter", value: "EXPR", summary: "Narrow the body with a query or $(command)" },
  { name: "query", short: "q", value: "EXPR", summary: "Query the body, after the filter" },
  { name: "model", value: "NAME", summary: "Turn the body into an item with an extraction model" },
  { name: "timeout", value: "SECONDS", summary: "Give up after this long without a byte (default 30)" },
  { name: "insecure", short: "k", summary: "Do not verify the server's certificate" },
  { name: "proxy", value: "URL", summary: "Use an http, https or socks5 proxy" },
  { name: "no-follow", summary: "Do not follow redirects" },
  { name: "no-history", summary: "Keep this run out of history" },
  { name: "max-events", value: "N", summary: "End a stream after N events" },
  { name: "for", value: "SECONDS", summary: "End a stream after this long" },
  { name: "reconnect", summary: "Resume a dropped event stream" },
];

export const RUN_FLAGS: readonly Flag[] = [
  { name: "all", short: "a", summary: "Run every request, in order" },
  { name: "raw", short: "r", summary: "Print a string result without quotes" },
  { name: "join", summary: "Print a stream's results with nothing between them" },
  { name: "full", short: "f", summary: "Also print the status line and headers" },
  { name: "save", short: "s", value: "FILE", summary: "Write the body to a file" },
  { name: "dry-run", summary: "Print the request and send nothing" },
];

/** The flags that a command takes, in the groups that help shows. Its own hide shared ones of the same name. */
export function flagGroups(command: Pick<Command, "flags" | "accepts">): [title: string, flags: Flag[]][] {
  const own = command.flags ?? [];
  const taken = new Set<string | undefined>();
  for (const { name, short } of own) taken.add(name).add(short ?? name);
  const shared = (flags: readonly Flag[]): Flag[] =>
    flags.filter(({ name, short }) => !taken.has(name) && !taken.has(short));
  const groups: [string, Flag[]][] = [
    ["Flags", [...own]],
    ["Request flags", command.accepts === "requests" ? shared(REQUEST_FLAGS) : []],
    ["Variable flags", command.accepts ? shared(VARIABLE_FLAGS) : []],
    ["General flags", shared(GENERAL_FLAGS)],
  ];
  return groups.filter(([, flags]) => flags.length > 0);
}

export function flagsOf(command: Pick<Command, "flags" | "accepts">): Flag[] {
  return flagGroups(command).flatMap(([, flags]) => flags);
}
