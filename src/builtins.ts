import type { RequestSpec } from "./api/spec.ts";
import type { Builtin } from "./host/builtin.ts";

/** The names that the core falls back on when the user names none. */
export const DEFAULTS = {
  query: "jmespath",
  commandQuery: "shell",
  configFormat: "toml",
  urlAuth: "basic",
} as const;

const LIVE_TYPES = /^\s*(text\/event-stream|application\/(x-ndjson|ndjson|jsonl|stream\+json))\b/i;

function hasChecks(spec: RequestSpec): boolean {
  return (
    Boolean(spec.extract || spec.assert || spec.schema) ||
    Object.keys(spec).some((key) => key.startsWith("expected"))
  );
}

/** A `.http` file may keep the operation in another file, and then says so under a key of its own. */
function isGraphql({ body, written }: RequestSpec): boolean {
  return body?.kind === "graphql" || (written["x-http-file"] as { graphql?: boolean })?.graphql === true;
}

/**
 * Every built-in plugin, with what it provides. Its code loads the first time one of those is needed.
 * Hooks run in this order, after those of the user's plugins.
 */
export const BUILTINS: readonly Builtin[] = [
  { name: "toml", formats: { toml: [".toml"] }, load: () => import("../plugins/toml/index.ts") },
  {
    name: "http-file",
    formats: { http: [".http", ".rest"], ws: [".ws"] },
    preRequest: (spec) => "x-http-file" in spec.written,
    previews: true,
    load: () => import("../plugins/http-file/index.ts"),
  },
  { name: "yaml", formats: { yaml: [".yaml", ".yml"] }, load: () => import("../plugins/yaml/index.ts") },
  { name: "json", formats: { json: [".json", ".jsonc"] }, load: () => import("../plugins/json/index.ts") },

  { name: "plain", renderer: "plain", load: () => import("../plugins/plain/index.ts") },
  { name: "tui", renderer: "tui", load: () => import("../plugins/tui/index.ts") },

  { name: "auth", auth: ["bearer", "basic", "apiKey"], load: () => import("../plugins/auth/index.ts") },
  { name: "digest", auth: ["digest"], load: () => import("../plugins/digest/index.ts") },
  { name: "aws", auth: ["aws"], load: () => import("../plugins/aws/index.ts") },
  { name: "oauth2", auth: ["oauth2"], load: () => import("../plugins/oauth2/index.ts") },

  {
    name: "shell",
    variableSource: (name) => name.startsWith("$("),
    queries: ["shell"],
    load: () => import("../plugins/shell/index.ts"),
  },
  {
    name: "dynamic",
    variableSource: (name) => /^\$\w/.test(name),
    load: () => import("../plugins/dynamic/index.ts"),
  },
  {
    name: "references",
    variableSource: (name) => /.\.(response|request)\.(body|headers)\b/.test(name),
    load: () => import("../plugins/references/index.ts"),
  },

  {
    name: "jmespath",
    queries: ["jmespath"],
    functions: (name) => !name.startsWith("_"),
    commands: ["query"],
    load: () => import("../plugins/jmespath/index.ts"),
  },
  {
    name: "functions",
    functions: (name) => !name.startsWith("_"),
    load: () => import("../plugins/functions/index.ts"),
  },
  {
    name: "lodash",
    functions: (name) => name.startsWith("_"),
    load: () => import("../plugins/lodash/index.ts"),
  },
  { name: "css", queries: ["css"], load: () => import("../plugins/css/index.ts") },
  {
    name: "selectors",
    queries: ["header", "cookie", "regex", "key"],
    load: () => import("../plugins/selectors/index.ts"),
  },

  {
    name: "websocket",
    protocols: ["ws", "wss"],
    preRequest: (spec) => spec.method !== "GET" && (/^wss?:/i.test(spec.url) || spec.messages !== undefined),
    load: () => import("../plugins/websocket/index.ts"),
  },
  {
    name: "grpc",
    preRequest: (spec) => spec.method !== "POST" && /^grpcs?:/i.test(spec.url),
    protocols: ["grpc", "grpcs"],
    commands: ["grpc"],
    load: () => import("../plugins/grpc/index.ts"),
  },
  {
    name: "streams",
    postResponse: (spec, response) =>
      response.streaming ||
      spec.maxEvents !== undefined ||
      spec.maxSeconds !== undefined ||
      LIVE_TYPES.test(response.headers.get("content-type") ?? ""),
    load: () => import("../plugins/streams/index.ts"),
  },
  {
    name: "graphql",
    preRequest: isGraphql,
    postResponse: isGraphql,
    protocols: ["graphql+ws", "graphql+wss"],
    load: () => import("../plugins/graphql/index.ts"),
  },
  {
    name: "models",
    preRequest: (spec) => Boolean(spec.model),
    previews: true,
    postResponse: (spec) => Boolean(spec.model),
    parsers: () => true,
    steps: () => true,
    commands: ["extract"],
    load: () => import("../plugins/models/index.ts"),
  },
  {
    name: "checks",
    preRequest: hasChecks,
    postResponse: hasChecks,
    load: () => import("../plugins/checks/index.ts"),
  },
  {
    name: "filter",
    postResponse: (spec) => Boolean(spec.filter || spec.query),
    load: () => import("../plugins/filter/index.ts"),
  },

  { name: "test", commands: ["test"], load: () => import("../plugins/test-runner/index.ts") },
  { name: "history", commands: ["history"], load: () => import("../plugins/history/index.ts") },
  { name: "diff", commands: ["diff"], load: () => import("../plugins/diff/index.ts") },
  {
    name: "import",
    commands: ["import"],
    importers: ["curl"],
    load: () => import("../plugins/import/index.ts"),
  },
  {
    name: "export",
    commands: ["export"],
    exporters: ["curl", "http", "toml"],
    load: () => import("../plugins/export/index.ts"),
  },
  { name: "authoring", commands: ["plugin"], load: () => import("../plugins/authoring/index.ts") },
  { name: "init", commands: ["init"], load: () => import("../plugins/init/index.ts") },
  { name: "demo", commands: ["demo"], load: () => import("../plugins/demo/index.ts") },
];
