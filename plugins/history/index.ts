import { definePlugin } from "hail/plugin";

export default definePlugin({
  name: "history",
  commands: {
    history: {
      summary: "List, show, replay or clear past runs",
      usage: "[FILE [NAME]] | show ID | replay ID | clear [FILE [NAME]]",
      accepts: "requests",
      flags: [
        { name: "limit", short: "n", value: "N", summary: "List the newest N runs (50 on a terminal)" },
      ],
      examples: [
        "hail history",
        'hail history api.toml "List Users" -o json',
        "hail history show 42",
        "hail history replay 42",
        "hail history clear api.toml",
      ],
      target: ([first, second]) =>
        first === "clear" ? second : /^(show|replay)$/.test(first ?? "") ? undefined : first,
      async run(args, app) {
        const [action, ...rest] = args;
        const { clearRuns, listRuns, runById } = await import("./runs.ts");
        if (action === "show") return (await import("./show.ts")).showRun(runById(action, rest, app), app);
        if (action === "replay")
          return (await import("./replay.ts")).replayRun(runById(action, rest, app), app);
        return action === "clear" ? clearRuns(rest, app) : listRuns(args, app);
      },
    },
  },
});
