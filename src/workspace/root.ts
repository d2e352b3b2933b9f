import { dirname, join } from "node:path";
import { fs } from "../api/fs.ts";

const MARKERS = ["hail.toml", ".profiles.json", ".parley.env"];

/** The folder and those above it, nearest first, not above the git root. */
export function ancestors(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder || fs.existsSync(join(folder, ".git")) ? [folder] : [folder, ...ancestors(parent)];
}

export function isMarked(folder: string): boolean {
  return MARKERS.some((name) => fs.existsSync(join(folder, name)));
}

/** The nearest folder with a workspace file, else the folder itself. */
export function findRoot(folder: string): string {
  return ancestors(folder).find(isMarked) ?? folder;
}
