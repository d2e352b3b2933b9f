import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export const ROOT = join(import.meta.dir, "../..");
export const BINARY = join(ROOT, "dist", process.platform === "win32" ? "hail.exe" : "hail");

const scratch = realpathSync(mkdtempSync(join(process.env.HAIL_TEST_TMP ?? tmpdir(), "hail-test-")));
process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function tempFolder() {
  return mkdtempSync(join(scratch, "t-"));
}

export interface RunOptions {
  env?: Record<string, string | undefined>;
  stdin?: string | Uint8Array;
  /** Relative to the project's folder. */
  cwd?: string;
}

/** A folder of files with a home of its own, in which the compiled binary can be run. */
export function project(files: Record<string, string | Uint8Array> = {}) {
  const base = tempFolder();
  const [dir, home] = [join(base, "work"), join(base, "home")];
  mkdirSync(dir);
  mkdirSync(home);
  const path = (name: string) => join(dir, name);
  const write = (name: string, content: string | Uint8Array) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  // Nothing of the developer's own environment, such as a proxy, may reach the binary.
  const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, HOME: home, HAIL_HOME: home };

  const spawn = (args: string[], options: RunOptions = {}) =>
    Bun.spawn([BINARY, ...args], {
      cwd: path(options.cwd ?? "."),
      env: { ...env, ...options.env },
      stdin: options.stdin === undefined ? "ignore" : Buffer.from(options.stdin),
      stdout: "pipe",
      stderr: "pipe",
    });

  const run = async (args: string[], options: RunOptions = {}) => {
    const child = spawn(args, options);
    const [output, stderr, code] = await Promise.all([
      new Response(child.stdout).arrayBuffer(),
      new Response(child.stderr).text(),
      child.exited,
    ]);
    const bytes = Buffer.from(output);
    return { code, bytes, stdout: bytes.toString(), stderr, json: () => JSON.parse(bytes.toString()) };
  };

  return {
    dir,
    home,
    env,
    path,
    write,
    read: (name: string) => readFileSync(path(name), "utf8"),
    spawn,
    run,
  };
}

export type Project = ReturnType<typeof project>;

/** Polls until `probe` gives something truthy. */
export async function eventually<T>(
  probe: () => T | Promise<T>,
  describe = () => "a condition",
  milliseconds = 15_000,
) {
  for (const deadline = Date.now() + milliseconds; Date.now() < deadline; await Bun.sleep(10)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`gave up waiting for ${describe()}`);
}
