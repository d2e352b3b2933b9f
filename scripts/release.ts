// Builds the archives of a release in dist/release: `npm run release -- [--url URL] [TARGET…]`.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { formatSize, messageOf } from "../src/plugin.ts";
import { build, ROOT } from "./build.ts";
import { finishRelease, pack } from "./release/archive.ts";
import { execute } from "./release/execute.ts";
import { notices } from "./release/notices.ts";
import { unpackRuntime } from "./release/runtime.ts";
import { TARGETS, type Target } from "./release/targets.ts";

const OUTPUT = join(ROOT, "dist", "release");
/** Each under the name that its shell looks for. */
const COMPLETIONS = { bash: "hail.bash", zsh: "_hail", fish: "hail.fish" };

function release(target: Target, scratch: string): string {
  const [folder, metafile] = [join(scratch, `hail-${target.name}`), join(scratch, "metafile.json")];
  mkdirSync(join(folder, "completions"), { recursive: true });
  build(join(folder, target.isWindows ? "hail.exe" : "hail"), [
    `--target=${target.compileFor}`,
    `--compile-executable-path=${unpackRuntime(target, scratch)}`,
    `--metafile=${metafile}`,
  ]);
  writeFileSync(join(folder, "THIRD-PARTY-NOTICES.txt"), notices(JSON.parse(readFileSync(metafile, "utf8"))));
  for (const name of ["LICENSE", "README.md", "docs"])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  for (const [shell, name] of Object.entries(COMPLETIONS)) {
    // From the sources, as this machine may not be able to run the target's binary.
    const script = execute([process.execPath, "src/main.ts", "completion", shell], ROOT, {
      HAIL_HOME: scratch,
    });
    writeFileSync(join(folder, "completions", name), script);
  }
  return pack(folder, OUTPUT, target.isWindows);
}

function main(): void {
  const { values, positionals } = parseArgs({ options: { url: { type: "string" } }, allowPositionals: true });
  const names = TARGETS.map(({ name }) => name);
  const unknown = positionals.find((name) => !names.includes(name));
  if (unknown) throw new Error(`unknown target "${unknown}"; known: ${names.join(", ")}`);
  const chosen = TARGETS.filter(({ name }) => positionals.length === 0 || positionals.includes(name));
  const tools = ["npm", "tar", ...(chosen.some(({ isWindows }) => isWindows) ? ["zip"] : [])];
  const missing = tools.find((tool) => !Bun.which(tool));
  if (missing) throw new Error(`a release needs ${missing}, which is not on PATH`);

  rmSync(OUTPUT, { recursive: true, force: true });
  mkdirSync(OUTPUT, { recursive: true });
  const archives = chosen.map((target) => {
    const scratch = mkdtempSync(join(tmpdir(), "hail-release-"));
    try {
      const archive = release(target, scratch);
      console.log(`dist/release/${archive}  ${formatSize(Bun.file(join(OUTPUT, archive)).size)}`);
      return archive;
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  });
  finishRelease(OUTPUT, archives, values.url);
}

try {
  main();
} catch (error) {
  console.error(`error: ${messageOf(error)}`);
  process.exit(1);
}
