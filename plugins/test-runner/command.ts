import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type App, AtomicFile, fileError } from "hail/plugin";
import type { Row } from "./data-rows.ts";
import { readOptions } from "./options.ts";
import { sharedPrompt } from "./questions.ts";
import { type Round, runSuites } from "./runner.ts";
import { findSuites, type Suite } from "./suites.ts";
import { TextReport } from "./text-report.ts";

export async function runTests(paths: string[], app: App): Promise<number> {
  const options = readOptions(app.flags);
  const report = new TextReport(app, await app.stdout.colors(), options.jobs > 1);
  const prompt = app.prompt && sharedPrompt(app.prompt, report.pause);
  const round: Round = { app, report, prompt, jobs: options.jobs };
  const openAll = (all: string[]): Promise<App[]> => Array.fromAsync(all, (path) => app.open(path));
  if (!app.flags.has("watch"))
    return runRound(round, await findSuites([app, ...(await openAll(paths.slice(1)))], options));

  const targets = paths.length > 0 ? paths : ["."];
  const { watch } = await import("./watch.ts");
  return watch(app, targets, {
    // Opened afresh each time, so that a change to settings or profiles is seen.
    find: async () => findSuites(await openAll(targets), options),
    run: (suites) => runRound(round, suites),
  });
}

async function runRound(round: Round, suites: Suite[]): Promise<number> {
  const { app, report } = round;
  const started = performance.now();
  for (const { collection } of suites) for (const warning of collection.warnings) report.warn(warning);
  if (suites.length === 0)
    report.say(`Shard ${app.flags.get("shard")} has no files: there are fewer files than shards.`);
  const rows = await readData(round, suites);
  const junit = openReport(app.flags.get("junit"));
  const groups = await runSuites(round, suites, rows);
  const elapsed = performance.now() - started;
  junit?.write((await import("./junit.ts")).junitReport(groups, elapsed, app));
  junit?.commit();
  if ((app.settings.output ?? "text") === "text") report.summarize(groups, elapsed);
  else await app.print((await import("./json-report.ts")).reportData(groups, elapsed, app));
  // Requests that were never run count too, so a run cut short by a closed pipe does not pass.
  return groups
    .flatMap((group) => group.results)
    .reduce((worst, { exitCode }) => Math.max(worst, exitCode), 0);
}

async function readData({ app, report }: Round, suites: Suite[]): Promise<Row[] | undefined> {
  const path = app.flags.get("data");
  if (path === undefined) return undefined;
  const texts = suites.map(({ collection }) => collection.source?.text ?? "").join("\n");
  const used = new Set(
    Array.from(texts.matchAll(/\{\{\s*(?:raw\s+)?([^{}]+?)\s*\}\}/g), ([, name = ""]) => name),
  );
  const { readRows } = await import("./data-rows.ts");
  const rows = await readRows(resolve(path), used, (warning) => report.warn(warning));
  // `-e` comes before every other source, a row included.
  const given = app.flags.all("env").map((pair) => pair.split("=")[0]);
  return rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => !given.includes(name))));
}

/** Opened before anything is sent, so that a path which cannot be written does not cost a whole run. */
function openReport(path: string | undefined): AtomicFile | undefined {
  if (path === undefined) return undefined;
  try {
    mkdirSync(dirname(resolve(path)), { recursive: true });
  } catch (error) {
    throw fileError("write", path, error);
  }
  return new AtomicFile(path);
}
