// Prints a Markdown table. `npm run bench -- one json` runs only the named workloads.
import { cpus, totalmem } from "node:os";
import { BINARY } from "../../tests/support/hail.ts";
import { compiledQuery } from "./compiled-query.ts";
import { otherClients } from "./other-clients.ts";
import type { Row } from "./row.ts";
import { startSite } from "./site.ts";
import { tuiRows } from "./tui.ts";
import { WORKLOADS, type Workload } from "./workloads.ts";

const ALL: Record<string, Workload> = {
  ...WORKLOADS,
  compiled: compiledQuery,
  tui: tuiRows,
  clients: otherClients,
};

function format({ work, hail, peer, target, note = "" }: Row): string {
  const time = (milliseconds: number): string =>
    `${Number(milliseconds.toPrecision(3)).toLocaleString("en")} ms`;
  const ratio = hail / peer.milliseconds;
  const verdict =
    target === undefined ? "" : `${Number(target.toPrecision(2))} ×${ratio > target ? " (missed)" : ""}`;
  const cells = [
    work,
    time(hail),
    peer.name,
    time(peer.milliseconds),
    `${Number(ratio.toPrecision(ratio < 1 ? 2 : 3))} ×`,
    verdict,
    note,
  ];
  return `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ALL);
const problems = [
  ...names
    .filter((name) => !(name in ALL))
    .map((name) => `no workload is named ${name}; there are ${Object.keys(ALL).join(", ")}`),
  ...["nginx", "curl", "jq"]
    .filter((name) => !Bun.which(name, { PATH: `${process.env.PATH}:/usr/sbin` }))
    .map((name) => `install ${name}`),
];
if (problems.length > 0) {
  console.error(problems.join("\n"));
  process.exit(2);
}

using site = await startSite();
console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, ${process.platform} ${process.arch}\n`,
);
console.log("| Work | hail | Peer | Its time | Ratio | Target | Notes |\n|---|--:|---|--:|--:|--:|---|");
for (const name of names) for (const row of (await ALL[name]?.(BINARY, site)) ?? []) console.log(format(row));
