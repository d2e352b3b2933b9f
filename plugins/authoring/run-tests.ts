import { existsSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { type App, displayPath, UsageError } from "hail/plugin";
import { inScratchFolder } from "./inspect.ts";
import { loadKit } from "./kit.ts";
import preload from "./templates/preload.txt";

const TEST_FILE = /[._](test|spec)\.[cm]?[jt]sx?$/;
const TIMEOUT_MS = 30_000;

/** `hail plugin test [PATH]`. The binary holds all of Bun, and so its test runner. */
export async function testPlugin(app: App, given: string): Promise<number> {
  const path = resolve(given);
  if (!existsSync(path)) throw new UsageError(`cannot open ${given}: no such file or folder`);
  const folder = statSync(path).isDirectory() ? path : dirname(path);
  const tests = findTests(path, folder);
  if (tests.length === 0) {
    const expected = path === folder ? "index" : basename(path, extname(path));
    throw new UsageError(`found no tests for ${displayPath(path)}`, {
      hint: `write ${displayPath(join(folder, `${expected}.test.ts`))}, as "hail plugin new" does`,
    });
  }
  const { api } = await loadKit();
  return inScratchFolder(async (scratch) => {
    const write = (name: string, text: string): string => {
      writeFileSync(join(scratch, name), text);
      return join(scratch, name);
    };
    write("api.js", api);
    // An empty configuration of our own keeps out any bunfig.toml, as the flag does any .env.
    const flags = [`--config=${write("bunfig.toml", "")}`, "--no-env-file", "--no-install"];
    const options = ["--preload", write("preload.js", preload), "--timeout", String(TIMEOUT_MS)];
    const child = Bun.spawn([process.execPath, "test", ...flags, ...options, ...tests], {
      cwd: folder,
      env: {
        ...process.env,
        BUN_BE_BUN: "1",
        HAIL_BINARY: Bun.isStandaloneExecutable ? process.execPath : process.env.HAIL_BINARY,
      },
      stdio: ["ignore", "inherit", "inherit"],
      signal: app.signal,
    });
    return (await child.exited) === 0 ? 0 : 1;
  });
}

/** A folder's tests, the test that was named, or those beside a plugin of one file. */
function findTests(path: string, folder: string): string[] {
  if (TEST_FILE.test(path) && path !== folder) return [path];
  const stem = basename(path, extname(path));
  const isWhole = path === folder || stem === "index";
  return [...new Bun.Glob(isWhole ? "**/*" : "*").scanSync(folder)]
    .filter((file) => TEST_FILE.test(file) && !/(^|[/\\])node_modules[/\\]/.test(file))
    .filter((file) => isWhole || file.replace(TEST_FILE, "") === stem)
    .sort()
    .map((file) => join(folder, file));
}
