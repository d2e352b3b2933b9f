import { type App, type Diagnostic, displayPath, formatTable, type PluginInfo, printable } from "hail/plugin";

/** `auth:basic` and `auth:bearer` read better as `auth: basic, bearer`. */
function summarise(provides: string[]): string {
  const kinds = Map.groupBy(provides, (item) => item.split(":")[0] ?? "");
  return Array.from(kinds, ([kind, items]) => {
    const names = items.map((item) => item.slice(kind.length + 1)).filter(Boolean);
    return names.length > 0 ? `${kind}: ${names.join(", ")}` : kind;
  }).join("; ");
}

function describe({ state, provides, path }: PluginInfo): string {
  const note = state === "not loaded" ? "not loaded: listing runs no workspace's code" : state;
  return [state !== "enabled" && `[${note}]`, summarise(provides), path && `(${displayPath(path)})`]
    .filter(Boolean)
    .join(" ");
}

function plain({ message, hint, position }: Diagnostic): Diagnostic {
  return { message, hint, position };
}

/** `hail plugin list`. A broken plugin is part of the answer, so it does not fail the command. */
export async function listPlugins(app: App): Promise<void> {
  const all = app.plugins.list();
  const builtIn = all.filter(({ path }) => !path).sort((a, b) => a.name.localeCompare(b.name));
  // The user's come last, where they stay in sight, and in the order in which their hooks run.
  const plugins = [...builtIn, ...all.filter(({ path }) => path)];
  if (
    !(await app.print(plugins.map((plugin) => ({ ...plugin, error: plugin.error && plain(plugin.error) }))))
  ) {
    const { dim } = await app.stdout.colors();
    const rows = plugins.map((plugin) => [plugin.name, plugin.origin, describe(plugin)].map(printable));
    app.write(formatTable([["NAME", "FROM", "PROVIDES"].map((title) => dim(title)), ...rows]));
  }
  for (const { error, state } of plugins) if (error && state === "broken") await app.report(error, "warning");
}
