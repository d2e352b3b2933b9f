import { join } from "node:path";
import { writePluginKit } from "./plugin-kit.ts";
import { pluginTypes } from "./plugin-types.ts";

export const ROOT: string = join(import.meta.dir, "..");

const FLAGS = [
  "--compile",
  "--bytecode",
  "--format=esm",
  // Without it, code behind a lazy import() is still paid for at start.
  "--splitting",
  "--minify",
  // A cloned repository's bunfig.toml could otherwise run its code, and its .env change our variables.
  "--no-compile-autoload-bunfig",
  "--no-compile-autoload-dotenv",
  // Lets a folder plugin use its own node_modules.
  "--compile-autoload-package-json",
];

/** Compiles the binary. `extra` can name another platform's runtime. */
export function build(outfile: string, extra: string[] = []): void {
  writePluginKit(pluginTypes());
  const command = [process.execPath, "build", ...FLAGS, ...extra, "src/main.ts", "--outfile", outfile];
  const { exitCode, stderr } = Bun.spawnSync(command, { cwd: ROOT });
  if (exitCode !== 0) throw new Error(`the build failed:\n${stderr}`);
}

if (import.meta.main) build(join(ROOT, "dist", "hail"));
