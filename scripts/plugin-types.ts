import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const ROOT = join(import.meta.dir, "..");
const LINK = /^(import|export) ([^;]*?) from "([^"]+)";\n/gm;
const INLINE_IMPORT = /import\("(\.[^"]+)"\)\./g;
const EXPORTED = /^export (?=(?:declare |abstract |async )*(?:interface|type|class|function|const) (\w+))/gm;

/** The declarations of `hail/plugin` as one module, which needs only the types of Node and Bun. */
export function pluginTypes(): string {
  const folder = mkdtempSync(join(tmpdir(), "hail-types-"));
  try {
    emitDeclarations(folder);
    return merge(join(folder, "src", "plugin.ts"));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function emitDeclarations(outDir: string): void {
  const project = join(outDir, "tsconfig.json");
  // `npm run lint` checks types. A mistake there should not keep the binary from being built.
  const emit = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true };
  const compilerOptions = { ...emit, rootDir: ROOT, outDir, typeRoots: [join(ROOT, "node_modules")] };
  const files = [join(ROOT, "src", "plugin.ts")];
  writeFileSync(
    project,
    JSON.stringify({ extends: join(ROOT, "tsconfig.json"), compilerOptions, files, include: [] }),
  );
  const tsc = join(ROOT, "node_modules", "typescript", "bin", "tsc");
  const { exitCode, stdout, stderr } = Bun.spawnSync([process.execPath, tsc, "--project", project]);
  if (exitCode !== 0) throw new Error(`tsc could not write the plugin declarations:\n${stdout}${stderr}`);
}

/** Puts every file that the entry reaches into one scope, and exports only what the entry does. */
function merge(entry: string): string {
  const read = (file: string): string =>
    readFileSync(file.replace(/\.ts$/, ".d.ts"), "utf8").replaceAll("\r\n", "\n");
  const files = new Set([entry]);
  const [imports, exports] = [new Set<string>(), [] as string[]];
  const bodies: string[] = [];
  for (const file of files) {
    const reach = (specifier: string): string => {
      files.add(join(dirname(file), specifier));
      return "";
    };
    const body = read(file).replace(LINK, (line, keyword: string, names: string, specifier: string) => {
      if (!specifier.startsWith(".")) return imports.add(line) && "";
      if (file === entry && keyword === "export") {
        const all = Array.from(read(join(dirname(file), specifier)).matchAll(EXPORTED), ([, name]) => name);
        const listed = names.replace(
          "*",
          () => `{ ${all.filter((name) => !isListed(name, read(entry))).join(", ")} }`,
        );
        exports.push(`export ${listed};\n`);
      }
      return reach(specifier);
    });
    const local = body.replace(INLINE_IMPORT, (_, specifier: string) => reach(specifier));
    bodies.push(local.replace(EXPORTED, "").replace(/^export \{\};\n/m, ""));
  }
  return [...imports, ...bodies, ...exports].join("");
}

/** A name that `export type *` covers may also be exported by itself, as a value. */
function isListed(name: string | undefined, entry: string): boolean {
  return new RegExp(`[{,]\\s*(type )?${name}\\s*[,}]`).test(entry);
}

if (import.meta.main) await Bun.write(Bun.stdout, pluginTypes());
