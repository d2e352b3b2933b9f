import { definePlugin } from "hail/plugin";
import { SHORTHANDS } from "./shorthands.ts";
import { STANDARD } from "./standard.ts";

export default definePlugin({
  name: "jmespath",
  functions: { ...STANDARD, ...SHORTHANDS },
  queries: {
    jmespath: {
      compile: async ({ pieces }, plugins) => (await import("./compile.ts")).compileQuery(pieces, plugins),
    },
  },
  commands: {
    query: {
      summary: "Query JSON from a file or standard input",
      usage: "EXPR [FILE]",
      usesPlugins: true,
      flags: [
        { name: "raw", short: "r", summary: "Print a string result without quotes" },
        { name: "functions", summary: "List the functions that a query can call" },
      ],
      examples: [
        "hail query 'users[?age > 30].name' users.json",
        "cat token.json | hail query -r access_token",
        "hail query --functions",
      ],
      run: async (args, app) => (await import("./command.ts")).runQuery(args, app),
    },
  },
});
