import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type App, type Diagnostic, type PluginInfo, UsageError } from "hail/plugin";

/** The command that starts this hail: the binary, or Bun and the source. */
const HAIL: string[] = Bun.isStandaloneExecutable ? [process.execPath] : [process.execPath, Bun.main];

export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "hail-plugin-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Loads a plugin in a hail of its own, and gives its name. Throws what loading it would. */
export function inspectPlugin(app: App, path: string): Promise<string> {
  return inScratchFolder(async (home) => {
    const child = Bun.spawn([...HAIL, "plugin", "list", "--output", "json", "--plugin", path], {
      cwd: home,
      env: { ...process.env, HAIL_HOME: home, HAIL_DISABLE: undefined },
      stdio: ["ignore", "pipe", "pipe"],
      signal: app.signal,
    });
    const [output, errors] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
    app.signal.throwIfAborted();
    const plugin = parseList(output).find((each) => each.path === realpathSync(path));
    if (plugin && !plugin.error) return plugin.name;
    const problem = plugin?.error ?? { message: `${path} stopped hail while it loaded`, hint: errors.trim() };
    throw new UsageError(problem.message, problem);
  });
}

function parseList(output: string): (Omit<PluginInfo, "error"> & { error?: Diagnostic })[] {
  try {
    return JSON.parse(output.slice(output.search(/^\[$/m)));
  } catch {
    return [];
  }
}
