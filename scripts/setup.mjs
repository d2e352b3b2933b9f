// Installs dependencies when they are missing or stale. Plain JavaScript, as Bun may not be here yet.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const read = (path) => JSON.parse(readFileSync(path, "utf8"));
const { dependencies, devDependencies } = read("package.json");
const isInstalled = ([name, version]) => {
  const manifest = `node_modules/${name}/package.json`;
  return existsSync(manifest) && read(manifest).version === version;
};

if (!Object.entries({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // With only Bun on the machine, Bun runs this script in Node's place, and reads npm's lock file.
  const [command, ...args] = process.versions.bun
    ? [process.execPath, "install", "--no-save"]
    : ["npm", "ci", "--include=dev"];
  const shell = process.platform === "win32" && command === "npm";
  process.exit(spawnSync(command, args, { stdio: "inherit", shell }).status ?? 1);
}
