import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { median } from "./row.ts";

export interface Job {
  command: string[];
  cwd: string;
  env?: Record<string, string>;
}

const GNU_TIME = "/usr/bin/time";

function run({ command, cwd, env }: Job): number {
  const started = performance.now();
  const { exitCode, stderr } = Bun.spawnSync(command, {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, HAIL_HOME: join(cwd, ".home"), ...env },
    stdout: "ignore",
  });
  // A run that failed quickly must not pass for a quick run.
  if (exitCode !== 0) throw new Error(`${command.join(" ")} exited with ${exitCode}:\n${stderr}`);
  return performance.now() - started;
}

/** Each job's median milliseconds. They take turns, after one warm-up, so that noise falls on all alike. */
export function race(rounds: number, ...jobs: Job[]): number[] {
  jobs.forEach(run);
  const times = Array.from({ length: rounds }, () => jobs.map(run));
  return jobs.map((_, index) => median(times.map((round) => round[index] ?? Number.NaN)));
}

/** The peak resident memory of the job's largest process. GNU time measures it free of our own. */
export function peakMemory(job: Job): string {
  if (process.platform !== "linux" || !existsSync(GNU_TIME)) return "? MB";
  const report = join(job.cwd, ".peak");
  run({ ...job, command: [GNU_TIME, "-f", "%M", "-o", report, ...job.command] });
  return `${Math.round((Number(readFileSync(report, "utf8")) * 1024) / 1e6)} MB`;
}
