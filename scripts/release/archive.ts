import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ROOT } from "../build.ts";
import { execute } from "./execute.ts";

/** Packs a folder into `output`, and gives the archive's name. It has no version, so a "latest" link can last. */
export function pack(folder: string, output: string, asZip: boolean): string {
  const name = `${basename(folder)}.${asZip ? "zip" : "tar.gz"}`;
  const tool = asZip ? ["zip", "-qrX"] : ["tar", "-czf"];
  // The tar of macOS would add a ._ file beside each one.
  execute([...tool, join(output, name), basename(folder)], dirname(folder), { COPYFILE_DISABLE: "1" });
  return name;
}

/** Adds the installer, which by default downloads from `url`, and the checksums of it and the archives. */
export function finishRelease(output: string, archives: string[], url = ""): void {
  const installer = readFileSync(join(ROOT, "scripts", "install.sh"), "utf8");
  const stamped = installer.replace(/^published=$/m, () => `published='${url.replaceAll("'", "%27")}'`);
  writeFileSync(join(output, "install.sh"), stamped, { mode: 0o755 });
  const line = (name: string): string =>
    `${Bun.SHA256.hash(readFileSync(join(output, name)), "hex")}  ${name}\n`;
  writeFileSync(join(output, "SHA256SUMS"), [...archives, "install.sh"].map(line).join(""));
}
