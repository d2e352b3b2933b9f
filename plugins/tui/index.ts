import { definePlugin } from "hail/plugin";

export default definePlugin({
  name: "tui",
  renderer: {
    name: "tui",
    interactive: true,
    render: async (app) => (await import("./start.ts")).start(app),
  },
});
