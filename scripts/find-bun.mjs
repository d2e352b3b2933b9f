import { existsSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** Until its install script has run, the `bun` package holds only a small stand-in. */
const SMALLEST_RUNTIME = 2 ** 20;

/** The path of the Bun that npm installed, whether or not npm ran install scripts. */
export function findBun() {
  const manifest = resolve("bun", import.meta.url);
  if (!manifest) return undefined;
  const isWindows = process.platform === "win32";
  const name = `@oven/bun-${isWindows ? "windows" : process.platform}-${process.arch.replace("arm64", "aarch64")}`;
  const hasMusl = existsSync(`/lib/ld-musl-${process.arch === "x64" ? "x86_64" : "aarch64"}.so.1`);
  const variant = hasMusl && !process.report.getReport().header.glibcVersionRuntime ? `${name}-musl` : name;
  const platform = resolve(variant, manifest);
  const candidates = [
    join(dirname(manifest), "bin", "bun.exe"),
    ...(platform ? [join(dirname(platform), "bin", isWindows ? "bun.exe" : "bun")] : []),
  ];
  return candidates.find((path) => statSync(path, { throwIfNoEntry: false })?.size > SMALLEST_RUNTIME);
}

function resolve(name, from) {
  try {
    return createRequire(from).resolve(`${name}/package.json`);
  } catch {
    return undefined;
  }
}
