import { dirname, extname, join } from "node:path";
import { fs } from "../api/fs.ts";
import type { TrustItem } from "./trust.ts";

const LOADERS: Record<string, "ts" | "tsx"> = {
  ".ts": "ts",
  ".mts": "ts",
  ".cts": "ts",
  ".js": "tsx",
  ".mjs": "tsx",
  ".cjs": "tsx",
  ".jsx": "tsx",
  ".tsx": "tsx",
};

/** A plugin's trust covers its code: every file of a folder plugin, and all that it imports. */
export function pluginTrustItem(path: string): TrustItem {
  const hash = new Bun.CryptoHasher("sha256");
  const seen = new Set<string>();
  const visit = (file: string): void => {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (!stats || seen.has(fs.realpathSync(file))) return;
    seen.add(fs.realpathSync(file));
    if (stats.isDirectory()) {
      const names = fs.readdirSync(file).filter((name) => name !== "node_modules" && name !== ".git");
      for (const name of names.sort()) visit(join(file, name));
    } else if (stats.isFile()) {
      const code = fs.readFileSync(file);
      hash.update(`${file}\0${code.length}\0`).update(code);
      importsOf(file, code).forEach(visit);
    }
  };
  visit(path);
  return { kind: "plugin", text: path, fingerprint: hash.digest("hex") };
}

function importsOf(file: string, code: Buffer): string[] {
  const loader = LOADERS[extname(file)];
  if (!loader) return [];
  return attempt(() => new Bun.Transpiler({ loader }).scanImports(code)).flatMap(({ path }) =>
    path === "hail/plugin" ? [] : attempt(() => [Bun.resolveSync(path, dirname(file))]),
  );
}

/** Code that does not parse or resolve fails to load later, with a better message. */
function attempt<T>(find: () => T[]): T[] {
  try {
    return find();
  } catch {
    return [];
  }
}
