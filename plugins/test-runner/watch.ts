import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type App, HailError, isTable } from "hail/plugin";
import { type Suite, WORKSPACE_FILES } from "./suites.ts";

/** Polling, unlike the system's notifications, also works on network and container mounts. */
const POLL_MS = 200;
const EDITOR_FILES = ["http-client.env.json", "http-client.private.env.json", ".env"];

export interface Watched {
  find(): Promise<Suite[]>;
  run(suites: Suite[]): Promise<number>;
}

/** Runs every file, and then again each one whose own text, dependencies, data or settings change. */
export async function watch(app: App, targets: string[], { find, run }: Watched): Promise<number> {
  const ran = new Map<string, string>();
  const flagged = [...app.flags.all("data"), ...app.flags.all("env-file")].map((path) => resolve(path));
  const inputs = new Set([...flagged, ...WORKSPACE_FILES.map((name) => join(app.root, name))]);
  const roots = targets.map((target) => resolve(target));
  let code = 0;
  let lastError: string | undefined;
  while (!app.signal.aborted) {
    // Stamps are taken before files are read, so a change in the middle of a run is not missed.
    const stamps = new Map(
      [...inputs, ...roots, ...roots.flatMap(everythingUnder)].map((path) => [path, stampOf(path)]),
    );
    let isNews = true;
    try {
      const changed: Suite[] = [];
      for (const suite of await find()) {
        const own = [...flagged, ...(await inputsOf(suite))];
        for (const path of own) if (inputs.add(path) && !stamps.has(path)) stamps.set(path, stampOf(path));
        const state = own.map((path) => `${path} ${stamps.get(path)}`).join("\n");
        if (ran.get(suite.collection.file) !== state) changed.push(suite);
        ran.set(suite.collection.file, state);
      }
      lastError = undefined;
      isNews = changed.length > 0;
      if (isNews) code = await run(changed);
    } catch (error) {
      if (!(error instanceof HailError)) throw error;
      isNews = error.message !== lastError;
      lastError = error.message;
      code = error.exitCode;
      if (isNews) await app.report(error);
    }
    if (isNews && !app.signal.aborted) app.stderr.write("\nWatching for changes. Press Ctrl+C to stop.\n\n");
    await nextChange(stamps, app.signal);
  }
  return code;
}

/** Returns once something has changed and then stayed still, since editors save in several steps. */
async function nextChange(stamps: Map<string, string>, signal: AbortSignal): Promise<void> {
  const before = [...stamps.values()].join();
  for (let last = before; !signal.aborted; ) {
    await sleep(POLL_MS, undefined, { signal }).catch(() => {});
    const now = [...stamps.keys()].map(stampOf).join();
    if (now !== before && now === last) return;
    last = now;
  }
}

function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : "";
  } catch {
    return "";
  }
}

/** Folders, whose stamps change when a file comes or goes, and the files that could become collections. */
function everythingUnder(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) return /\.(toml|http|rest|ws|ya?ml|jsonc?)$/i.test(entry.name) ? [path] : [];
      return /^(\.git|node_modules)$/.test(entry.name) ? [] : [path, ...everythingUnder(path)];
    });
  } catch {
    return [];
  }
}

async function inputsOf({ app, collection, specs }: Suite): Promise<string[]> {
  const planned = await app.plan(specs).catch(() => specs);
  const settings = [...WORKSPACE_FILES, `.parley.env.${app.profile}`].map((name) => join(app.root, name));
  const paths = new Set([collection.file, ...settings]);
  for (const name of EDITOR_FILES) paths.add(join(dirname(collection.file), name));
  for (const { file, body, schema, proto, tls } of planned) {
    if (file) paths.add(file);
    for (const path of filesIn([body, proto, tls])) paths.add(path);
    for (const path of filesIn(schema)) addSchema(path, paths);
  }
  return [...paths];
}

function filesIn(value: unknown): string[] {
  if (isTable(value) && typeof value.path === "string" && typeof value.folder === "string")
    return [resolve(value.folder, value.path)];
  return isTable(value) || Array.isArray(value) ? Object.values(value).flatMap(filesIn) : [];
}

function addSchema(path: string, paths: Set<string>): void {
  if (paths.has(path)) return;
  paths.add(path);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  for (const [, name = ""] of readFileSync(path, "utf8").matchAll(/"\$ref"\s*:\s*"([^"#:]+)["#]/g))
    addSchema(resolve(dirname(path), name), paths);
}
