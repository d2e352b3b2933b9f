import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../build.ts";
import { execute } from "./execute.ts";
import type { Target } from "./targets.ts";

const CACHE = join(ROOT, "dist", "runtimes");

/** Unpacks a target's Bun into `folder`. It comes from npm once, and must be the one that the lock file pins. */
export function unpackRuntime({ runtime, isWindows }: Target, folder: string): string {
  const lock = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  const { version, integrity } = lock.packages[`node_modules/${runtime}`];
  const tarball = join(CACHE, `${runtime.slice(1).replace("/", "-")}-${version}.tgz`);
  mkdirSync(CACHE, { recursive: true });
  if (!existsSync(tarball))
    execute(["npm", "pack", `${runtime}@${version}`, "--pack-destination", CACHE], ROOT);
  if (`sha512-${Bun.SHA512.hash(readFileSync(tarball), "base64")}` !== integrity) {
    rmSync(tarball);
    throw new Error(`${runtime} does not match package-lock.json; run this again to fetch it afresh`);
  }
  const member = `package/bin/${isWindows ? "bun.exe" : "bun"}`;
  execute(["tar", "-xzf", tarball, member], folder);
  return join(folder, member);
}
