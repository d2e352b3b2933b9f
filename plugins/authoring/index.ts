import { type App, definePlugin, didYouMean, UsageError } from "hail/plugin";

interface Action {
  /** The one argument that it takes, if any. In brackets it may be left out. */
  argument?: string;
  load(): Promise<(app: App, argument: string) => Promise<number | undefined> | Promise<void>>;
}

const ACTIONS: Record<string, Action> = {
  list: { load: async () => (await import("./list.ts")).listPlugins },
  new: { argument: "NAME", load: async () => (await import("./scaffold.ts")).newPlugin },
  test: { argument: "[PATH]", load: async () => (await import("./run-tests.ts")).testPlugin },
  add: { argument: "PATH", load: async () => (await import("./install.ts")).addPlugin },
  remove: { argument: "NAME", load: async () => (await import("./install.ts")).removePlugin },
  types: { argument: "[PATH]", load: async () => (await import("./scaffold.ts")).refreshTypes },
};

const usageOf = (name: string): string => `${name} ${ACTIONS[name]?.argument ?? ""}`.trim();

export default definePlugin({
  name: "authoring",
  commands: {
    plugin: {
      summary: "List, write, test, add and remove plugins",
      usage: Object.keys(ACTIONS).map(usageOf).join(" | "),
      flags: [
        {
          name: "kind",
          value: "KIND",
          choices: ["auth", "variable", "renderer", "function"],
          summary: "With new: auth (the default), variable, renderer or function",
        },
        { name: "link", summary: "With add: link to the plugin and do not copy it" },
      ],
      examples: ["hail plugin new acme", "hail plugin test acme", "hail plugin add acme", "hail plugin list"],
      async run([name = "list", ...args], app) {
        const action = Object.hasOwn(ACTIONS, name) ? ACTIONS[name] : undefined;
        if (!action) {
          const hint = didYouMean(name, Object.keys(ACTIONS)) ?? `use ${Object.keys(ACTIONS).join(", ")}`;
          throw new UsageError(`hail plugin has no "${name}"`, { hint });
        }
        const hint = `usage: hail plugin ${usageOf(name)}`;
        const extra = args[action.argument ? 1 : 0];
        if (extra !== undefined) throw new UsageError(`unexpected argument "${extra}"`, { hint });
        if (!args[0] && /^\w/.test(action.argument ?? ""))
          throw new UsageError(`hail plugin ${name} needs a ${action.argument}`, { hint });
        return (await action.load())(app, args[0] ?? ".");
      },
    },
  },
});
