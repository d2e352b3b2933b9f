import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writePluginKit } from "./plugin-kit.ts";
import { pluginTypes } from "./plugin-types.ts";
import { TRAINING } from "./record-order.ts";

export const ROOT: string = join(import.meta.dir, "..");

const FLAGS = [
  "--compile",
  "--bytecode",
  "--format=esm",
  // Without it, code behind a lazy import() is still paid for at start.
  "--splitting",
  "--minify",
  // Start-up code runs once, so compiling it is waste. src/main.ts goes back to the usual policy.
  "--compile-jit-policy=20",
  // A cloned repository's bunfig.toml could otherwise run its code, and its .env change our variables.
  "--no-compile-autoload-bunfig",
  "--no-compile-autoload-dotenv",
  // Lets a folder plugin use its own node_modules.
  "--compile-autoload-package-json",
];

function bun(...args: string[]): void {
  const { exitCode, stderr } = Bun.spawnSync([process.execPath, ...args], { cwd: ROOT });
  if (exitCode !== 0) throw new Error(`the build failed:\n${stderr}`);
}

function compile(outfile: string, extra: string[]): void {
  bun("build", ...FLAGS, ...extra, "src/main.ts", "--outfile", outfile);
}

/**
 * Compiles the binary. `extra` can name another platform's runtime.
 * A draft is built and run first: with the code that a run needs laid out together, it starts sooner.
 */
export function build(outfile: string, extra: string[] = []): void {
  writePluginKit(pluginTypes());
  const scratch = mkdtempSync(join(tmpdir(), "hail-build-"));
  try {
    const draft = join(scratch, "draft.exe");
    compile(draft, []);
    bun("scripts/record-order.ts", draft, scratch);
    compile(outfile, [
      ...extra,
      ...Object.keys(TRAINING).map((name) => `--bytecode-order=${join(scratch, name)}`),
    ]);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

if (import.meta.main) build(join(ROOT, "dist", "hail"));
