import { describe, expect, test } from "bun:test";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import * as api from "hail/plugin";
import { BINARY, project, ROOT } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

/** No Bun and no Node. */
const ALONE = { env: { PATH: dirname(BINARY) } };
const stamp = (name: string, value = '"on"') =>
  `export default { name: "${name}", preRequest: (request) => request.headers.set("X-Stamp", ${value}) };`;

async function typeCheck(folder: string, ...flags: string[]) {
  const tsc = [process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"), ...flags];
  const child = Bun.spawn(tsc, { cwd: folder });
  return { output: await child.stdout.text(), code: await child.exited };
}

describe("plugin new", () => {
  test.each(["auth", "variable", "renderer", "function"])(
    "--kind %s type-checks, and passes its tests with the binary alone",
    async (kind) => {
      const work = project();
      expect((await work.run(["plugin", "new", "my-own", "--kind", kind], ALONE)).code).toBe(0);
      const [types, tests] = await Promise.all([
        typeCheck(work.path("my-own")),
        work.run(["plugin", "test", "my-own"], ALONE),
      ]);
      expect(types).toEqual({ output: "", code: 0 });
      expect([tests.code, tests.stderr]).toEqual([0, expect.stringMatching(/[1-9] pass\n 0 fail/)]);
    },
  );

  test("its declarations cover every export and the examples, catch a mistake, and can be written again", async () => {
    const work = project();
    await work.run(["plugin", "new", "p"]);
    for (const name of ["node_modules", "hail-plugin.d.ts"])
      rmSync(work.path(`p/${name}`), { recursive: true });
    expect((await work.run(["plugin", "types"], { cwd: "p" })).code).toBe(0);
    for (const name of ["hmac", "challenge", "password-store", "table"])
      cpSync(join(ROOT, `docs/examples/${name}.ts`), work.path(`p/${name}.ts`));
    const names = Object.keys(api).join(", ");
    work.write("p/all.ts", `import { ${names} } from "hail/plugin";\nexport const all = [${names}];`);
    work.write("p/wrong.ts", 'import { Request } from "hail/plugin";\nnew Request({ url: "" }).heders;');
    const { output } = await typeCheck(work.path("p"), "--skipLibCheck", "false");
    expect(output).toMatch(/^wrong\.ts\(2,\d+\): error TS2551: Property 'heders'[^\n]*\n$/);
  });

  test.each([
    [["new", "taken"], "taken already exists"],
    [["new", 'a"b'], "cannot be a plugin's name"],
    [["new"], "usage: hail plugin new NAME"],
    [["new", "x", "--kind", "oauth"], "auth"],
    [["lsit"], 'did you mean "list"?'],
    [["test", "taken"], "found no tests for taken"],
    [["add", "gone.ts"], "no such file or folder"],
    [["remove", "digest"], 'disable = ["digest"]'],
    [["remove", "../../work/taken"], "there is no plugin"],
  ])("%j is refused", async (args, message) => {
    const work = project({ "taken/index.ts": "mine" });
    const { code, stderr } = await work.run(["plugin", ...args]);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect([readdirSync(work.dir), work.read("taken/index.ts")]).toEqual([["taken"], "mine"]);
  });
});

test("plugin test gives tests hail/plugin and hail, ignores bunfig.toml and .env, and fails when they do", async () => {
  const work = project({
    "bunfig.toml": 'preload = ["./first.ts"]\n[test]\npreload = ["./first.ts"]',
    "first.ts": 'throw new Error("preloaded")',
    ".env": "LEAK=1",
    "stamp.ts": stamp("stamp"),
    "stamp.test.ts": `import { expect, test } from "bun:test";
      import { Request } from "hail/plugin";
      import plugin from "./stamp.ts";
      test("stamps", () => {
        const request = new Request({ url: "http://localhost" });
        plugin.preRequest(request);
        expect([request.headers.get("x-stamp"), process.env.LEAK]).toEqual(["on", undefined]);
        expect(Bun.spawnSync(["hail", "--version"]).stdout.toString()).toStartWith("hail ");
      });`,
    "other.test.ts": 'import { expect, test } from "bun:test"; test("fails", () => expect(1).toBe(2));',
  });
  const one = await work.run(["plugin", "test", "stamp.ts"], ALONE);
  expect([one.code, one.stderr]).toEqual([0, expect.stringContaining("1 pass\n 0 fail")]);
  const all = await work.run(["plugin", "test"], ALONE);
  expect([all.code, all.stderr]).toEqual([1, expect.stringContaining("1 pass\n 1 fail")]);
});

describe("plugin add, list and remove", () => {
  test("a plugin is copied, listed, replaced and removed, and its files are kept", async () => {
    using server = await recorder();
    const work = project({ "a.ts": stamp("stamp"), "b/index.ts": stamp("stamp", '"newer"') });
    const header = async () => (await work.run([server.url])) && server.last.header("x-stamp");
    await work.run(["plugin", "add", "a.ts"]);
    rmSync(work.path("a.ts"));
    expect(await header()).toBe("on");
    const { stdout } = await work.run(["plugin", "list"]);
    expect(stdout).toMatch(/^auth +built-in +auth: bearer, basic, apiKey$/m);
    expect(stdout).toMatch(/^stamp +user +preRequest \(.*plugins\/stamp\.ts\)$/m);
    await work.run(["plugin", "add", "b"]);
    expect([await header(), readdirSync(join(work.home, "plugins"))]).toEqual(["newer", ["stamp"]]);
    expect((await work.run(["plugin", "remove", "stamp"])).code).toBe(0);
    expect(await header()).toBeUndefined();
    expect(readFileSync(join(work.home, "removed-plugins/stamp.ts"), "utf8")).toBe(stamp("stamp"));
  });

  test("one that does not load, or whose copy would not, is kept out; a link works", async () => {
    using server = await recorder();
    const work = project({
      "broken.ts": "\nexport default {,}",
      "needy.ts": `import word from "./word.ts";\n${stamp("needy", "word")}`,
      "word.ts": 'export default "linked";',
    });
    for (const [file, message] of [
      ["broken.ts", "broken.ts:2:"],
      ["needy.ts", "use --link"],
    ]) {
      const { code, stderr } = await work.run(["plugin", "add", file]);
      expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
    }
    expect(readdirSync(join(work.home, "plugins"))).toEqual([]);
    await work.run(["plugin", "add", "needy.ts", "--link"]);
    await work.run([server.url]);
    await work.run(["plugin", "remove", "needy"]);
    expect([server.last.header("x-stamp"), existsSync(work.path("needy.ts"))]).toEqual(["linked", true]);
    expect(readdirSync(join(work.home, "plugins"))).toEqual([]);
  });

  test("broken plugins are listed and can be removed, and an untrusted one is not run", async () => {
    const work = project({ "hail.toml": 'plugins = ["local.ts"]', "local.ts": 'console.log("it ran")' });
    const folder = join(work.home, "plugins");
    mkdirSync(folder);
    writeFileSync(join(folder, "bad.ts"), "export default {,}");
    symlinkSync(work.path("moved.ts"), join(folder, "dangling.ts"));
    const listed = await work.run(["plugin", "list", "-o", "json"]);
    expect(listed.json().slice(-3)).toMatchObject([
      { name: "bad", origin: "user", state: "broken", error: { position: { line: 1 } } },
      { name: "dangling", state: "broken" },
      { name: "local", origin: "workspace", state: "not loaded" },
    ]);
    expect(listed.stderr).not.toContain("it ran");
    for (const name of ["bad", "dangling"]) await work.run(["plugin", "remove", name]);
    expect(readdirSync(folder)).toEqual([]);
  });
});
