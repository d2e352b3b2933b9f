import { definePlugin } from "hail/plugin";

export default definePlugin({
  name: "import",
  commands: {
    import: {
      summary: "Turn curl, OpenAPI, Postman, HAR or .http into TOML",
      usage: "SOURCE",
      flags: [
        {
          name: "out",
          value: "PATH",
          summary: "Write to a folder or a .toml file, and not to standard output",
        },
        { name: "update", summary: "Add a spec's new operations to --out, and keep all edits" },
        { name: "force", summary: "Replace files that exist" },
        { name: "grep", value: "REGEX", summary: 'Take the HAR entries whose "METHOD URL" matches' },
        { name: "header", short: "H", value: "'NAME: VALUE'", summary: "Send a header when SOURCE is a URL" },
        { name: "insecure", short: "k", summary: "Do not verify that URL's certificate" },
        { name: "proxy", value: "URL", summary: "Fetch that URL through a proxy" },
        { name: "timeout", value: "SECONDS", summary: "Give that URL up after this long without a byte" },
      ],
      examples: [
        "pbpaste | hail import - --out login.toml",
        "hail import openapi.yaml --out api",
        "hail import session.har --grep /api/",
      ],
      run: async (args, app) => (await import("./command.ts")).importSource(args, app),
    },
  },
  importers: {
    curl: async (text, warn) => (await import("./curl/read.ts")).readPastedCurl(text, warn),
  },
});
