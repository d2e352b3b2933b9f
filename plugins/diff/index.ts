import { definePlugin } from "hail/plugin";

export default definePlugin({
  name: "diff",
  commands: {
    diff: {
      summary: "Compare two responses: from history, or from two profiles now",
      usage: "FILE [NAME] | ID ID",
      accepts: "requests",
      flags: [
        {
          name: "ignore",
          value: "PATH",
          summary: "Leave out a JSON path: meta.time, items[*].id or ..updatedAt (repeatable)",
        },
      ],
      examples: [
        'hail diff api.toml "List Users"',
        "hail diff 41 42 --ignore ..updatedAt",
        'hail diff api.toml "List Users" -p staging -p prod',
      ],
      target: ([first]) => (/^\d+$/.test(first ?? "") ? undefined : first),
      run: async (args, app) => (await import("./command.ts")).runDiff(args, app),
    },
  },
});
