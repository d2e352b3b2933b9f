import { definePlugin } from "hail/plugin";

export default definePlugin({
  name: "demo",
  commands: {
    demo: {
      summary: "Try hail against a small built-in API, with no network",
      flags: [{ name: "serve", summary: "Only start the API and write its requests, until Ctrl+C" }],
      examples: ["hail demo", "hail demo --plain", "hail demo --serve"],
      run: async (_, app) => (await import("./run.ts")).runDemo(app),
    },
  },
});
