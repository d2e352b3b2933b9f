import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { type App, displayPath, fileError, printable, UsageError } from "hail/plugin";
import { type Kit, loadKit } from "./kit.ts";
import authTest from "./templates/auth.test.txt";
import auth from "./templates/auth.txt";
import queryFunctionTest from "./templates/function.test.txt";
import queryFunction from "./templates/function.txt";
import rendererTest from "./templates/renderer.test.txt";
import renderer from "./templates/renderer.txt";
import runHail from "./templates/run-hail.txt";
import variableTest from "./templates/variable.test.txt";
import variable from "./templates/variable.txt";

const KINDS = {
  auth: { code: auth, test: authTest, use: 'auth = { type = "__NAME__", secret = "{{API_SECRET}}" }' },
  variable: { code: variable, test: variableTest, use: "{{__NAME__.today}}" },
  renderer: { code: renderer, test: rendererTest, use: "--renderer __NAME__" },
  function: { code: queryFunction, test: queryFunctionTest, use: "-q '__IDENTIFIER__(name)'" },
};

const TSCONFIG = {
  compilerOptions: {
    target: "ESNext",
    module: "Preserve",
    moduleResolution: "bundler",
    lib: ["ESNext"],
    types: ["bun-types"],
    strict: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    noEmit: true,
  },
};

const json = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;

/** `hail plugin new NAME`. The name may be a path, whose last part names the plugin. */
export async function newPlugin(app: App, given: string): Promise<void> {
  const folder = resolve(given);
  const name = basename(folder);
  if (!/^[A-Za-z][\w-]*$/.test(name)) {
    throw new UsageError(`"${name}" cannot be a plugin's name`, {
      hint: "start with a letter, and use letters, digits, - and _",
    });
  }
  if (existsSync(folder) && !(statSync(folder).isDirectory() && readdirSync(folder).length === 0))
    throw new UsageError(`${displayPath(folder)} already exists`, {
      hint: "choose another name, or move it",
    });

  const kit = await loadKit();
  const kind = KINDS[(app.flags.get("kind") ?? "auth") as keyof typeof KINDS];
  const fill = (text: string): string =>
    text.replaceAll("__NAME__", name).replaceAll("__IDENTIFIER__", name.replaceAll("-", "_"));
  // Named here, the copied types are not pruned when the author installs a package.
  const { version } = JSON.parse(kit.packages["bun-types/package.json"] ?? "{}");
  const manifest = {
    name: name.toLowerCase(),
    private: true,
    type: "module",
    devDependencies: { "bun-types": version },
  };
  writeFiles(folder, {
    "index.ts": fill(kind.code),
    "index.test.ts": fill(kind.test),
    "run-hail.ts": runHail,
    "package.json": json(manifest),
    ".gitignore": "node_modules\n",
    ...typeFiles(kit, folder),
  });

  const path = displayPath(folder);
  const word = /^[\w./\\:-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
  const lines = [
    `Wrote ${join(path, "index.ts")}, with a test and type declarations.`,
    `  test it:     hail plugin test ${word}`,
    `  install it:  hail plugin add ${word}`,
    `  use it:      ${fill(kind.use)}`,
  ];
  app.write(printable(`${lines.join("\n")}\n`));
  if (app.plugins.list().some((plugin) => plugin.name === name && plugin.origin === "built-in")) {
    const message = `a plugin named "${name}" replaces the built-in of that name`;
    await app.report({ message, hint: "change its name in index.ts to keep both" }, "warning");
  }
}

/** `hail plugin types`: after a clone or an upgrade, or for a plugin that was written by hand. */
export async function refreshTypes(app: App, given: string): Promise<void> {
  if (!existsSync(given)) throw new UsageError(`cannot open ${given}: no such file or folder`);
  const folder = statSync(given).isDirectory() ? resolve(given) : dirname(resolve(given));
  writeFiles(folder, typeFiles(await loadKit(), folder));
  app.write(`Wrote ${printable(displayPath(join(folder, "hail-plugin.d.ts")))} for hail ${app.version}.\n`);
}

/** Our own declarations always. A tsconfig.json or a package that the author has is left alone. */
function typeFiles({ declarations, packages }: Kit, folder: string): Record<string, string> {
  const ambient = declarations.replace(/^declare /gm, "").replace(/^(?=.)/gm, "  ");
  const files: Record<string, string> = {
    "hail-plugin.d.ts": `// Written by hail. "hail plugin types" brings it up to date.\ndeclare module "hail/plugin" {\n${ambient}}\n`,
  };
  if (!existsSync(join(folder, "tsconfig.json"))) files["tsconfig.json"] = json(TSCONFIG);
  for (const [path, text] of Object.entries(packages)) {
    const owner = /^(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? "";
    if (!existsSync(join(folder, "node_modules", owner))) files[`node_modules/${path}`] = text;
  }
  return files;
}

function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    const path = join(folder, name);
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    } catch (error) {
      throw fileError("write", path, error);
    }
  }
}
