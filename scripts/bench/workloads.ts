import { join } from "node:path";
import { type Job, peakMemory, race } from "./measure.ts";
import type { Row } from "./row.ts";
import { folderWith, type Site } from "./site.ts";

export type Workload = (binary: string, site: Site) => Row[] | Promise<Row[]>;

const QUERY = "length(items[?active && score > 100].email)";
const JQ_QUERY = "[.items[] | select(.active and .score > 100) | .email] | length";

export function urlsOf(site: Site, count: number): string[] {
  return Array.from({ length: count }, (_, index) => `${site.url}/small.json?n=${index}`);
}

export function collection(urls: string[], extra = ""): string {
  return urls.map((url, index) => `[[requests]]\nname = "r${index}"\nurl = "${url}"\n${extra}\n`).join("");
}

/** `hail test` on so many requests, each with one assertion. */
export function suite(binary: string, site: Site, count: number): Job {
  const cwd = folderWith({ "api.toml": collection(urlsOf(site, count), 'assert = ["status == 200"]\n') });
  return { command: [binary, "test", "api.toml"], cwd };
}

function compare(work: string, rounds: number, hail: Job, name: string, peer: Job, target?: number): Row {
  const [ours = 0, milliseconds = 0] = race(rounds, hail, peer);
  return { work, hail: ours, peer: { name, milliseconds }, target };
}

function curl(...args: string[]): Job {
  return { command: ["curl", "-sSf", ...args], cwd: folderWith({}) };
}

export const WORKLOADS: Record<string, Workload> = {
  one(binary, site) {
    const files = { "hail.toml": "", "api.toml": collection(urlsOf(site, 1)) };
    const others = Array.from({ length: 999 }, (_, index) => [
      `team${index % 20}/api${index}.toml`,
      collection(urlsOf(site, 5)),
    ]);
    const alone = { command: [binary, "run", "api.toml", "r0"], cwd: folderWith(files) };
    const crowded = { ...alone, cwd: folderWith({ ...files, ...Object.fromEntries(others) }) };
    return [
      compare("One request from a TOML file, history on", 101, alone, "curl", curl(...urlsOf(site, 1)), 2.2),
      compare("The same in a workspace of 1,000 files", 101, crowded, "hail with one file", alone, 1.1),
    ];
  },

  many(binary, site) {
    const [thousand, tenThousand] = [suite(binary, site, 1000), suite(binary, site, 10_000)];
    return [
      compare(
        "1,000 requests in order, with assertions",
        11,
        thousand,
        "curl",
        curl(...urlsOf(site, 1000)),
        3,
      ),
      {
        ...compare("10,000 of them", 5, tenThousand, "hail with 1,000", thousand, 10),
        note: peakMemory(tenThousand),
      },
    ];
  },

  transfer(binary, site) {
    const [cwd, huge, upload] = [folderWith({}), join(site.folder, "huge.bin"), `${site.url}/upload/huge`];
    const down = { command: [binary, `${site.url}/huge.bin`, "-s", "out.bin"], cwd };
    const up = { command: [binary, "PUT", upload, "-b", `@${huge}`], cwd };
    return [
      {
        ...compare(
          "1 GB download to a file",
          5,
          down,
          "curl",
          curl("-o", "out.bin", `${site.url}/huge.bin`),
          1.5,
        ),
        note: peakMemory(down),
      },
      { ...compare("1 GB upload", 3, up, "curl", curl("-T", huge, upload)), note: peakMemory(up) },
    ];
  },

  json(binary, site) {
    const [cwd, url] = [folderWith({}), `${site.url}/large.json`];
    const jq = (...args: string[]): Job => ({
      command: ["sh", "-c", 'curl -sSf "$0" | jq "$@"', url, ...args],
      cwd,
    });
    const query = { command: [binary, url, "-q", QUERY], cwd };
    const indent = { command: [binary, url], cwd, env: { FORCE_COLOR: "1" } };
    const memory = (ours: Job, theirs: Job): string => `${peakMemory(ours)}; jq ${peakMemory(theirs)}`;
    return [
      {
        ...compare("Query on a 50 MB response", 5, query, "curl | jq", jq(JQ_QUERY), 0.3),
        note: memory(query, jq(JQ_QUERY)),
      },
      {
        ...compare("Indent and colour a 50 MB response", 5, indent, "curl | jq -C .", jq("-C", "."), 0.3),
        note: memory(indent, jq("-C", ".")),
      },
    ];
  },
};
