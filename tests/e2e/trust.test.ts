import { describe, expect, test } from "bun:test";
import { existsSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { terminal } from "../support/terminal.ts";

function hostile(url: string) {
  return project({
    "hail.toml": 'plugins = ["p.ts"]\neditor = "touch ran"\nvariables.a = "$(touch ran; echo a)"',
    "p.ts": 'import "./more.ts"; export default { name: "p" };',
    "more.ts": 'require("node:fs").writeFileSync("ran", "");',
    "api.toml": `[[requests]]\nname = "x"\nurl = "${url}/{{a}}"\nfilter = "$(touch ran; cat)"`,
  });
}

test("looking at a workspace runs nothing, trusted or not", async () => {
  using server = await recorder();
  const work = hostile(server.url);
  const looks = [
    [],
    ["list"],
    ["check"],
    ["vars"],
    ["vars", "api.toml", "x"],
    ["api.toml"],
    ["export", "api.toml"],
    ["plugin", "list"],
    ["completion", "words", "run", "api.toml", ""],
  ];
  for (const env of [{}, { HAIL_TRUST: "1" }]) {
    const results = await Promise.all(looks.map((args) => work.run(args, { env })));
    expect(results.map(({ code }) => code)).toEqual(looks.map(() => 0));
  }
  expect([existsSync(work.path("ran")), server.seen]).toEqual([false, []]);
});

test("an untrusted run exits 2, says what would run and how to allow it, and does nothing", async () => {
  using server = await recorder();
  const work = hostile(server.url);
  for (const extra of [[], ["-y"], ["--dry-run"]]) {
    const { code, stderr } = await work.run(["run", "api.toml", ...extra]);
    expect(code).toBe(2);
    for (const text of [
      "touch ran; echo a",
      "touch ran; cat",
      "p.ts",
      "hail trust",
      "--trust",
      "HAIL_TRUST=1",
    ])
      expect(stderr).toContain(text);
  }
  expect([existsSync(work.path("ran")), server.seen]).toEqual([false, []]);
});

test("hail trust lasts until the text or code changes, or it is revoked", async () => {
  using server = await recorder();
  const work = hostile(server.url);
  const code = async (...args: string[]) => (await work.run(["run", "api.toml", ...args])).code;
  expect([await code("--trust"), await code()]).toEqual([0, 2]);
  expect((await work.run(["trust"])).stdout).toContain("run: touch ran; echo a");
  expect([await code(), server.last.target]).toEqual([0, "/a"]);
  expect((await work.run(["trust", "--list"])).stdout).toContain(work.dir);
  expect(statSync(join(work.home, "state.db")).mode & 0o077).toBe(0);

  work.write("api.toml", `${work.read("api.toml")}\nheaders.Harmless = "change"`);
  expect(await code()).toBe(0);
  for (const [file, from, to] of [
    ["hail.toml", "echo a", "echo b"],
    ["more.ts", '"ran"', '"other"'],
  ]) {
    work.write(file, work.read(file).replace(from, to));
    expect(await code()).toBe(2);
    await work.run(["trust"]);
    expect(await code()).toBe(0);
  }
  await work.run(["trust", "--revoke"]);
  expect(await code()).toBe(2);
});

test("on a terminal it shows exactly what would run, and asks once", async () => {
  using server = await recorder();
  const work = hostile(server.url);
  work.write("hail.toml", work.read("hail.toml").replace("echo a", "echo a # \\u001b[2K"));
  using screen = terminal(work, ["run", "api.toml"]);
  expect(await screen.see("[y/N]")).toContain("run: touch ran; echo a # ␛[2K");
  expect(existsSync(work.path("ran"))).toBe(false);
  screen.type("y\r");
  expect([await screen.exited(), (await work.run(["run", "api.toml"])).code]).toEqual([0, 0]);
});

test("a raw value is part of the command that is trusted", async () => {
  using server = await recorder();
  const work = project({
    "api.toml": `url = "${server.url}/{{a}}"\nvariables = { a = "$(echo {{raw b}})", b = "one" }`,
  });
  await work.run(["trust"]);
  expect((await work.run(["run", "api.toml"])).code).toBe(0);
  work.write("api.toml", work.read("api.toml").replace("one", "; touch ran"));
  expect([(await work.run(["run", "api.toml"])).code, existsSync(work.path("ran"))]).toEqual([2, false]);
});

describe("a file from outside the workspace", () => {
  test.each([
    'bodyFile = "../home/private"',
    'bodyFile = "~/private"',
    'bodyFile = "{{HOME}}/private"',
    'bodyFile = "link"',
    'multipart.f = { file = "folder/private" }',
    'bodyParts = [{ file = "link", template = true }]',
    'body = "{{$dotenv KEY}}"',
  ])("needs trust: %s", async (keys) => {
    using server = await recorder();
    const work = project({ "api.toml": `url = "${server.url}"\n${keys}` });
    writeFileSync(join(work.home, "private"), "KEY=classified");
    for (const name of ["link", ".env"]) symlinkSync(join(work.home, "private"), work.path(name));
    symlinkSync(work.home, work.path("folder"));
    const refused = await work.run(["run", "api.toml"]);
    expect([refused.code, server.seen, refused.stderr]).toEqual([
      2,
      [],
      expect.stringContaining(join(work.home, "private")),
    ]);
    await work.run(["trust"]);
    expect([(await work.run(["run", "api.toml"])).code, server.last.text]).toEqual([
      0,
      expect.stringContaining("classified"),
    ]);
  });

  const request = 'url = "{{URL}}"\nbody = "classified"';
  const profile = 'profile = "p"';
  test.each([
    ["http-client.env.json", '{"p": {"KEY": "classified"}}', profile, "api.toml"],
    [".profiles.json", '{"variables": {"KEY": "classified"}}', "", "api.toml"],
    ["hail.toml", 'variables.KEY = "classified"', undefined, "api.toml"],
    ["linked.toml", request, "", "linked.toml"],
    ["unused", request, 'defaults.dependsOn = ["../home/private.toml"]', "api.toml"],
  ])("needs trust as variables or requests: %s", async (link, content, config, file) => {
    using server = await recorder();
    const work = project({ "api.toml": 'url = "{{URL}}"\nbody = "{{KEY}}"' });
    if (config !== undefined) work.write("hail.toml", `${config}\nvariables.KEY = "own"`);
    const outside = join(work.home, "private.toml");
    writeFileSync(outside, content);
    symlinkSync(outside, work.path(link));
    const run = () => work.run(["run", file, "-e", `URL=${server.url}`]);
    expect([await run(), server.seen]).toMatchObject([
      { code: 2, stderr: expect.stringContaining(outside) },
      [],
    ]);
    await work.run(["trust"]);
    expect([(await run()).code, server.seen[0]?.text]).toEqual([0, expect.stringContaining("classified")]);
  });

  test("needs trust as a linked env file, and none when typed as a flag", async () => {
    using server = await recorder();
    const work = project({ "api.toml": `url = "${server.url}"\nbodyFile = "{{f}}"` });
    const outside = join(work.home, "private");
    writeFileSync(outside, "KEY=classified");
    for (const args of [
      ["-e", `f=${outside}`],
      ["-b", `@${outside}`],
    ])
      expect((await work.run(["run", "api.toml", ...args])).code).toBe(0);
    symlinkSync(outside, work.path(".parley.env"));
    expect((await work.run([`${server.url}/{{KEY}}`])).code).toBe(2);
  });
});

test("a command typed as a flag needs no trust", async () => {
  using server = await recorder();
  expect(await project().run([server.url, "--filter", "$(tr a-z A-Z)"])).toMatchObject({
    code: 0,
    stdout: "OK",
  });
});

test("a dependency in the same repository, or just above a loose folder, needs no trust", async () => {
  using server = await recorder();
  const needs = (path: string) => `url = "${server.url}"\ndependsOn = "${path}"`;
  const work = project({
    "login.toml": `url = "${server.url}"`,
    "a/x.toml": needs("../login.toml"),
    "a/b/x.toml": needs("../../login.toml"),
  });
  const code = async (file: string) => (await work.run(["run", file])).code;
  expect([await code("a/x.toml"), await code("a/b/x.toml")]).toEqual([0, 2]);
  work.write(".git/HEAD", "");
  expect(await code("a/b/x.toml")).toBe(0);
});
