import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Kit } from "../plugins/authoring/kit.ts";
import { pluginTypes } from "./plugin-types.ts";

const ROOT = join(import.meta.dir, "..");
/** The runtime's own declarations. The first depends on the others. */
const TYPE_PACKAGES = ["bun-types", "@types/node", "undici-types"];

/** Writes what `hail plugin` embeds. It is made from the API of the day, so it is never committed. */
export function writePluginKit(): void {
  const modules = join(ROOT, "node_modules");
  const paths = TYPE_PACKAGES.flatMap((name) =>
    [...new Bun.Glob("**/{*.d.ts,package.json,LICENSE}").scanSync(join(modules, name))]
      .map((file) => `${name}/${file.replaceAll("\\", "/")}`)
      .sort(),
  );
  const bundle = Bun.spawnSync([process.execPath, "build", "--target=bun", "src/plugin.ts"], { cwd: ROOT });
  if (!bundle.success) throw new Error(`hail/plugin could not be bundled:\n${bundle.stderr}`);
  const kit: Kit = {
    declarations: pluginTypes(),
    api: bundle.stdout.toString(),
    packages: Object.fromEntries(paths.map((path) => [path, readFileSync(join(modules, path), "utf8")])),
  };
  const target = join(ROOT, "plugins", "authoring", "kit.generated.txt");
  // Two builds may run at once, and neither must read half a file.
  const partial = `${target}.${process.pid}`;
  writeFileSync(partial, Bun.zstdCompressSync(JSON.stringify(kit), { level: 9 }).toString("base64"));
  renameSync(partial, target);
}
