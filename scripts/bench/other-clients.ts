import { type Job, race } from "./measure.ts";
import type { Row } from "./row.ts";
import { folderWith, type Site } from "./site.ts";
import { suite, urlsOf } from "./workloads.ts";

interface Client {
  name: string;
  program: string;
  /** It has no collections, so it takes part with one request only. */
  single?: boolean;
  /** Its arguments and files for these URLs, each with a check that the status is 200. */
  prepare(urls: string[]): { args: string[]; files: Record<string, string> };
}

const POSTMAN_TEST = [
  { listen: "test", script: { exec: ['pm.test("ok", () => pm.response.to.have.status(200));'] } },
];

const CLIENTS: Client[] = [
  {
    name: "HTTPie",
    program: "http",
    single: true,
    prepare: (urls) => ({
      args: ["--ignore-stdin", "--check-status", ...urls],
      files: { ".config/httpie/config.json": '{"disable_update_warnings": true}' },
    }),
  },
  {
    name: "httpYac",
    program: "httpyac",
    prepare: (urls) => ({
      args: ["send", "api.http", "--all", "--output", "none"],
      files: { "api.http": urls.map((url) => `###\nGET ${url}\n\n?? status == 200\n`).join("\n") },
    }),
  },
  {
    name: "Newman",
    program: "newman",
    prepare(urls) {
      const item = urls.map((url) => ({ name: url, request: url, event: POSTMAN_TEST }));
      return {
        args: ["run", "api.json"],
        files: { "api.json": JSON.stringify({ info: { name: "bench" }, item }) },
      };
    },
  },
  {
    name: "Bruno",
    program: "bru",
    prepare(urls) {
      const request = (url: string, index: number): string[] => [
        `r${index}.bru`,
        `meta {\n  name: r${index}\n  type: http\n  seq: ${index + 1}\n}\n\nget {\n  url: ${url}\n}\n\nassert {\n  res.status: eq 200\n}\n`,
      ];
      const manifest = JSON.stringify({ version: "1", name: "bench", type: "collection" });
      return {
        args: ["run", "--sandbox", "developer"],
        files: { "bruno.json": manifest, ...Object.fromEntries(urls.map(request)) },
      };
    },
  },
];

/** hail beside each other client that is installed. */
export function otherClients(binary: string, site: Site): Row[] {
  return CLIENTS.filter(({ program }) => Bun.which(program)).flatMap(({ name, program, single, prepare }) =>
    (single ? [1] : [1, 1000]).map((count) => {
      const { args, files } = prepare(urlsOf(site, count));
      const theirs: Job = { command: [program, ...args], cwd: folderWith(files) };
      const [hail = 0, milliseconds = 0] = race(count === 1 ? 5 : 1, suite(binary, site, count), theirs);
      return {
        work: count === 1 ? "One request, checked" : "1,000 requests, checked",
        hail,
        peer: { name, milliseconds },
      };
    }),
  );
}
