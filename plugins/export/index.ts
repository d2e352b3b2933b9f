import { definePlugin, type Exporter } from "hail/plugin";

function documentIn(format: string): Exporter {
  return async (spec, app, warn) => (await import("./document.ts")).toDocument(format, [spec], app, warn);
}

export default definePlugin({
  name: "export",
  commands: {
    export: {
      summary: "Print requests as curl commands, .http or TOML",
      usage: "FILE [NAME…]",
      accepts: "variables",
      flags: [{ name: "to", value: "TARGET", summary: "curl (the default), http or toml" }],
      examples: ['hail export api.toml "List Users"', "hail export api.toml --to http > api.http"],
      target: ([file]) => file,
      run: async (args, app) => (await import("./command.ts")).exportRequests(args, app),
    },
  },
  exporters: {
    curl: async (spec, app, warn) => (await import("./curl.ts")).toCurl(spec, app, warn),
    http: documentIn("http"),
    toml: documentIn("toml"),
  },
});
