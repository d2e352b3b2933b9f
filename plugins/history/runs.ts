import { existsSync } from "node:fs";
import { sep } from "node:path";
import {
  type App,
  type Colors,
  didYouMean,
  displayPath,
  formatDuration,
  formatSize,
  formatTable,
  type HistoryEntry,
  type HistoryRecord,
  printable,
  UsageError,
} from "hail/plugin";

const TERMINAL_LIMIT = 50;

export function runById(action: string, args: string[], app: App): HistoryRecord {
  const [id = ""] = args;
  if (args.length !== 1 || !/^#?\d{1,15}$/.test(id))
    throw new UsageError(`hail history ${action} needs one run's ID`, { hint: "hail history lists them" });
  const record = app.history.get(Number(id.replace("#", "")));
  if (record) return record;
  throw new UsageError(`there is no run ${id} in history`, {
    hint: "hail history lists those that are kept",
  });
}

/** The runs of the workspace, of a folder or file, or of one request. The file need not exist any more. */
function findRuns([path, name, extra]: string[], app: App): HistoryEntry[] {
  if (extra !== undefined)
    throw new UsageError(`unexpected argument "${extra}"`, { hint: "put a name with spaces in quotes" });
  if (path === undefined) return app.history.list();
  const { target } = app;
  const own = app.history.list({ file: target });
  const runs = own.length > 0 ? own : app.history.list().filter(({ file }) => file?.startsWith(target + sep));
  if (runs.length === 0 && !existsSync(target)) {
    const hint = /^\d+$/.test(path)
      ? `to see a run, write hail history show ${path}`
      : didYouMean(path, ["show", "replay", "clear"]);
    throw new UsageError(`cannot open ${path}: no such file or folder`, { hint });
  }
  if (name === undefined || runs.length === 0) return runs;
  const exact = runs.filter((run) => run.name === name);
  return exact.length > 0 ? exact : runs.filter((run) => run.name.toLowerCase() === name.toLowerCase());
}

export function entryData({
  id,
  time,
  file,
  name,
  profile,
  method,
  url,
  status,
  duration,
  size,
  outcome,
}: HistoryEntry): object {
  return {
    id,
    time: new Date(time).toISOString(),
    file: file ? displayPath(file) : null,
    name,
    profile: profile ?? null,
    method,
    url,
    status: status ?? null,
    duration: Math.round(duration * 100) / 100,
    size,
    outcome,
  };
}

export function localTime(time: number): string {
  const local = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace("T", " ");
}

function cells(run: HistoryEntry, { green, red, dim }: Colors): string[] {
  const line = (text: string): string => printable(text).replace(/\s+/g, " ");
  const request = run.file
    ? [displayPath(run.file), run.name, run.profile && `(${run.profile})`].filter(Boolean).join("  ")
    : "";
  const note = run.outcome === "passed" || (run.status ?? 0) >= 400 ? "" : run.outcome;
  return [
    String(run.id),
    dim(localTime(run.time)),
    (run.outcome === "passed" ? green : red)(`${run.status ?? ""} ${note}`.trim()),
    formatDuration(run.duration),
    formatSize(run.size),
    line(request),
    dim(line(`${run.method} ${run.url}`)),
  ];
}

export async function listRuns(args: string[], app: App): Promise<void> {
  const all = findRuns(args, app);
  const isForPerson = app.stdout.isTerminal && (app.settings.output ?? "text") === "text";
  const runs = all.slice(0, app.flags.number("limit") ?? (isForPerson ? TERMINAL_LIMIT : undefined));
  if (await app.print(runs.map(entryData))) return;
  if (all.length === 0) {
    const hint =
      args[1] &&
      didYouMean(
        args[1],
        findRuns(args.slice(0, 1), app).map((run) => run.name),
      );
    const subject = args.length > 0 ? `of ${args.join(" ")}` : `in ${app.root}`;
    return app.stderr.write(printable(`No runs ${subject} are in history${hint ? `; ${hint}` : "."}\n`));
  }
  const colors = await app.stdout.colors();
  const titles = ["ID", "TIME", "STATUS", "TOOK", "SIZE", "REQUEST", "URL"].map((title) =>
    colors.bold(title),
  );
  app.write(formatTable([titles, ...runs.map((run) => cells(run, colors))]));
  if (runs.length < all.length && !app.flags.has("limit"))
    app.stderr.write(
      `${all.length - runs.length} older runs are not shown; see them with --limit ${all.length}.\n`,
    );
}

export async function clearRuns(args: string[], app: App): Promise<number> {
  let failed = false;
  app.onWarning((warning) => {
    failed = true;
    void app.report(warning);
  });
  const byName = args.length > 1;
  const requests = new Map(
    findRuns(args, app).map(({ file, name }) => [
      byName ? `${file}#${name}` : file,
      { file, name: byName ? name : undefined },
    ]),
  );
  const filters = args.length === 0 ? [{}] : [...requests.values()];
  const removed = filters.reduce((sum: number, filter) => sum + app.history.clear(filter), 0);
  if (failed && removed === 0) return 1;
  if (!(await app.print({ removed }))) app.write(`Removed ${removed} run${removed === 1 ? "" : "s"}.\n`);
  return failed ? 1 : 0;
}
