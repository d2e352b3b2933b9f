import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { builtinModules } from "node:module";
import { dirname, join, relative } from "node:path";
import { dependencies } from "../package.json";
import { BUILTINS } from "../src/builtins.ts";
import { HOOKS, KINDS } from "../src/host/builtin.ts";
import { ROOT } from "./support/hail.ts";

/** Each source file with what it imports, types included: a path from the root, or a package's name. */
function imports(folder: string) {
  return [...new Bun.Glob(`${folder}/**/*.ts`).scanSync(ROOT)].flatMap((found) => {
    const text = readFileSync(join(ROOT, found), "utf8");
    const statements = text.matchAll(/^(?:import|export)\b[^;"'`=(]*?\bfrom "([^"]+)"(?: with \{.*\})?;$/gm);
    const dynamic = new Bun.Transpiler({ loader: "ts" }).scanImports(text).map(({ path }) => path);
    return [...new Set([...Array.from(statements, (match) => match[1]), ...dynamic])].map((name) => {
      const local =
        name.startsWith(".") && relative(ROOT, join(ROOT, dirname(found), name)).replaceAll("\\", "/");
      return {
        file: found.replaceAll("\\", "/"),
        target: (local || name).replace(/^node_modules\//, ""),
        isLocal: Boolean(local) && !local.startsWith("node_modules/"),
      };
    });
  });
}

const packageOf = (name: string) => /^(@[^/]+\/)?[^/]+/.exec(name)?.[0];
const isRuntime = (name: string) => /^(node|bun):/.test(name) || builtinModules.includes(name);

test("a plugin imports hail/plugin, packages and its own folder only", () => {
  const all = imports("plugins");
  const strays = all.filter(({ file, target, isLocal }) =>
    isLocal
      ? !target.startsWith(`${file.split("/", 2).join("/")}/`)
      : target !== "hail/plugin" && !isRuntime(target) && !(packageOf(target) in dependencies),
  );
  expect([all.length > 100, strays]).toEqual([true, []]);
});

test("the core's imports run one way", () => {
  const MAY_IMPORT = {
    main: ["cli"],
    cli: ["engine", "host", "workspace", "variables", "http", "store", "builtins", "api"],
    engine: ["host", "workspace", "variables", "http", "store", "builtins", "api"],
    host: ["store", "builtins", "plugin", "api"],
    variables: ["workspace", "api"],
    workspace: ["store", "builtins", "api"],
    http: ["store", "api"],
    store: ["api"],
    builtins: ["plugins", "host", "api"],
    plugin: ["api"],
    api: [],
  };
  const layerOf = (path: string) => /^(?:src\/)?([^/.]+)/.exec(path)?.[1];
  const all = imports("src").filter(({ target, isLocal }) => isLocal && target !== "package.json");
  const strays = all.filter(
    ({ file, target }) => ![layerOf(file), ...MAY_IMPORT[layerOf(file)]].includes(layerOf(target)),
  );
  expect([all.length > 100, strays]).toEqual([true, []]);
});

/** Installed through npm, hail runs on the first, and writes the second into new plugins. */
const FOR_THE_NPM_PACKAGE = ["bun", "bun-types"];

test("every dependency is used", () => {
  const used = new Set([...imports("src"), ...imports("plugins")].map(({ target }) => packageOf(target)));
  expect(
    Object.keys(dependencies).filter((name) => !FOR_THE_NPM_PACKAGE.includes(name) && !used.has(name)),
  ).toEqual([]);
});

test.each(BUILTINS.map((builtin) => [builtin.name, builtin]))(
  "the built-in %s provides what its entry says",
  async (name, builtin) => {
    const { default: plugin } = await builtin.load();
    expect([plugin.name, plugin.renderer?.name]).toEqual([name, builtin.renderer]);
    expect(HOOKS.filter((hook) => plugin[hook])).toEqual(HOOKS.filter((hook) => builtin[hook]));
    for (const kind of KINDS) {
      const [declared, provided] = [builtin[kind] ?? [], Object.keys(plugin[kind] ?? {})];
      if (typeof declared === "function")
        expect([provided.length > 0, provided.every(declared)]).toEqual([true, true]);
      else
        expect(provided.sort()).toEqual(
          (Array.isArray(declared) ? declared : Object.keys(declared)).toSorted(),
        );
    }
    for (const [format, extensions] of Object.entries(builtin.formats ?? {}))
      expect(plugin.formats[format].extensions).toEqual(extensions);
  },
);
