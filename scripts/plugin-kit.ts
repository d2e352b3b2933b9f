import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Kit } from "../plugins/authoring/kit.ts";

const ROOT = join(import.meta.dir, "..");
/** Committed, as npm builds nothing when it installs from git. Each build brings it up to date. */
const DECLARATIONS = join(ROOT, "docs", "plugin.d.ts");
/** The runtime's own declarations. Each depends on the next. */
export const TYPE_PACKAGES = ["bun-types", "@types/node", "undici-types"];

/** What `hail plugin` embeds. It needs no development tools, so the npm package can make it when asked. */
export function packPluginKit(): string {
  const packages: Kit["packages"] = {};
  let folder = ROOT;
  for (const name of TYPE_PACKAGES) {
    folder = dirname(Bun.resolveSync(`${name}/package.json`, folder));
    for (const file of [...new Bun.Glob("**/{*.d.ts,package.json,LICENSE}").scanSync(folder)].sort()) {
      packages[`${name}/${file.replaceAll("\\", "/")}`] = readFileSync(join(folder, file), "utf8");
    }
  }
  const bundle = Bun.spawnSync([process.execPath, "build", "--target=bun", "src/plugin.ts"], { cwd: ROOT });
  if (!bundle.success) throw new Error(`hail/plugin could not be bundled:\n${bundle.stderr}`);
  const kit: Kit = {
    declarations: readFileSync(DECLARATIONS, "utf8"),
    api: bundle.stdout.toString(),
    packages,
  };
  return Bun.zstdCompressSync(JSON.stringify(kit), { level: 9 }).toString("base64");
}

export function writePluginKit(declarations: string): void {
  replace(DECLARATIONS, declarations);
  replace(join(ROOT, "plugins", "authoring", "kit.generated.txt"), packPluginKit());
}

/** Two builds may run at once, and neither must read half a file. */
function replace(target: string, text: string): void {
  const partial = `${target}.${process.pid}`;
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(partial, text);
  renameSync(partial, target);
}
