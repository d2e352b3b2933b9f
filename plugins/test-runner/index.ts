import { definePlugin } from "hail/plugin";

export default definePlugin({
  name: "test",
  commands: {
    test: {
      summary: "Run every request with its assertions, and report",
      usage: "[PATH…]",
      accepts: "requests",
      usesPlugins: true,
      flags: [
        {
          name: "tag",
          value: "TAG",
          summary: "Only requests with this tag; !TAG leaves one out (repeatable)",
        },
        { name: "grep", value: "PATTERN", summary: "Only requests whose name matches" },
        { name: "bail", summary: "Stop at the first failure" },
        { name: "jobs", short: "j", value: "N", summary: "Run up to N files side by side" },
        { name: "shard", value: "I/N", summary: "Run one of N shares of the files, such as 2/8" },
        { name: "data", value: "FILE", summary: "Run once for each row of a CSV or JSON file" },
        { name: "junit", value: "FILE", summary: "Also write a JUnit XML report" },
        { name: "watch", summary: "Keep running, and rerun what changes" },
      ],
      examples: [
        "hail test",
        "hail test api/ -p staging --tag smoke --junit report.xml",
        "hail test --jobs 4 --shard 2/8",
        "hail test signup.toml --data users.csv",
      ],
      target: ([first]) => first,
      run: async (paths, app) => (await import("./command.ts")).runTests(paths, app),
    },
  },
});
