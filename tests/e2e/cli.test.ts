import { describe, expect, test } from "bun:test";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Validator } from "@cfworker/json-schema";
import { parse } from "smol-toml";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const two = (url: string) =>
  `[[requests]]\nname = "List Users"\nurl = "${url}/users"\n\n[[requests]]\nname = "Add"\nmethod = "post"\nurl = "${url}/add"\n`;

describe("finding requests", () => {
  const files = {
    "api.toml": two("http://h"),
    "deep/er/one.toml": 'url = "http://h/one"',
    "broken.toml": '[[requests]]\nname = "x"\nurl = http://h',
    "Cargo.toml": '[package]\nname = "x"\nurl = "http://h"',
    "hugo.toml": 'url = "http://h"\ntitle = "t"\ntheme = "x"',
    "bad-other.toml": "[tool\n",
    "package.json": '{"name": "x", "repository": {"url": "http://h"}}',
    "node_modules/m/api.toml": two("http://h"),
    ".git/api.toml": two("http://h"),
  };

  test("a folder is searched past other tools' files, and a broken file hides no other", async () => {
    const work = project(files);
    symlinkSync(work.dir, work.path("deep/loop"));
    const listed = await work.run(["list", "-o", "json"]);
    expect(listed.json()).toEqual([
      { file: "api.toml", name: "List Users", method: "GET", url: "http://h/users" },
      { file: "api.toml", name: "Add", method: "POST", url: "http://h/add" },
      { file: "deep/er/one.toml", name: "one", method: "GET", url: "http://h/one" },
    ]);
    expect(listed.stderr.match(/^error: .*\n.*/gm)).toEqual([
      expect.stringMatching(/invalid TOML.*\n {2}broken\.toml:3:/),
    ]);
    expect(await work.run(["check"])).toMatchObject({
      code: 2,
      stdout: "3 requests in 3 files: 1 error, 0 warnings\n",
    });
  });

  test("hail, hail DIR and hail FILE.toml list, and never send", async () => {
    using server = await recorder();
    const work = project({ "api.toml": `url = "${server.url}"` });
    for (const args of [[], ["."], ["api.toml"], ["api"]])
      expect((await work.run(args)).stdout).toContain(server.url);
    expect(await work.run(["api.toml", "api"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("hail run api.toml api"),
    });
    expect(server.seen).toEqual([]);
  });

  test("a .http request answers to its title and to its @name", async () => {
    const work = project({
      "a.http": "### Log in\n# @name login\nGET http://h/in\n\n### Other\nGET http://h/other",
    });
    for (const name of ["login", "Log in"])
      expect((await work.run(["a.http", name, "--dry-run"])).stdout).toStartWith("GET http://h/in ");
  });

  test("run takes names in any case, or --all, and otherwise lists them", async () => {
    using server = await recorder(({ target }) => ({ body: target }));
    const work = project({ "api.toml": two(server.url) });
    expect((await work.run(["run", "api", "add", "List Users"])).stdout).toBe("/add/users");
    expect((await work.run(["run", "api.toml", "#2"])).stdout).toBe("/add");
    expect(await work.run(["run", "api.toml"])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/List Users\n.*Add/),
    });
    expect((await work.run(["run", "api.toml", "List User"])).stderr).toContain('did you mean "List Users"?');
  });
});

describe("bad input is explained", () => {
  test("like a compiler would", async () => {
    const work = project({
      "api.toml": '[[requests]]\nurl = "http://127.0.0.1:9"\n[requests.auth]\ntype = "baerer"\n',
    });
    const message =
      'error: unknown auth type "baerer"\n  api.toml:4:8\n  4 | type = "baerer"\n    |        ^^^^^^^^\n  did you mean "bearer"?\n';
    for (const command of ["run", "check"])
      expect(await work.run([command, "api.toml"])).toMatchObject({ code: 2, stderr: message });
  });

  test("an unknown key is a warning with the nearest known one", async () => {
    const result = await project({ "api.toml": 'url = "http://h"\nheders = { A = "b" }' }).run(["check"]);
    expect([result.code, result.stderr]).toEqual([
      0,
      expect.stringMatching(/^warning: unknown key "heders"\n {2}api.toml:2:1\n.*did you mean "headers"/s),
    ]);
  });

  test.each([
    ['[[requests]]\nname = "a"', /has no "url"\n {2}api.toml:1:1/],
    ['url = "http://h"\ntimeout = "soon"', /"timeout" must be a number, but is text\n {2}api.toml:2:11/],
    ['url = "http://h"\nbody = "a"\njson = {}', /one body, but this has "body" and "json"\n {2}api.toml:3:8/],
    ['url = "http://h"\nbodyFile = "nope"', /cannot read nope: no such file or folder\n {2}api.toml:2:12/],
    ['url = "http://h:port/"', /is not a valid URL\n {2}api.toml:1:7/],
    ['url = "htp://h"', /unknown URL scheme "htp".*did you mean "http"/s],
    ['url = "http://h"\nheaders = { "A B" = "c" }', /"A B" has a name that HTTP does not allow/],
    ["url = “http://h”", /curly quotes/],
    [`url = "http://h"\njson = ${"[".repeat(5000)}${"]".repeat(5000)}`, /invalid TOML: .*nested/],
  ])("%#", async (text, message) => {
    const { code, stderr } = await project({ "api.toml": text }).run(["run", "api.toml"]);
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  test.each([
    [["run", "nope.toml"], "cannot open nope.toml"],
    [["nope.toml"], "cannot open nope.toml"],
    [["lst"], 'did you mean "list"?'],
    [["list", "--verbos"], 'did you mean "--verbose"?'],
    [["list", "-o", "xml"], "text, json, yaml"],
    [["list", "a", "b"], 'unexpected argument "b"'],
    [["localhost:9", "-e", "novalue"], "-e NAME=VALUE"],
    [["localhost:9", "--timeout", "soon"], "needs a number"],
    [["localhost:9", "-H"], "--header needs a value"],
    [["--tui"], "needs a terminal"],
  ])("hail %p", async (args, message) => {
    expect(await project().run(args)).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test("a request file over 32 MB is refused by name", async () => {
    const work = project({ "api.toml": `url = "http://h"\n#${"x".repeat(2 ** 25)}` });
    expect(await work.run(["run", "api.toml"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("limit of 32 MB"),
    });
  });
});

describe("files as people save them", () => {
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  test.each<[string, (text: string) => string | Buffer, RegExp]>([
    ["with a BOM and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`, /^$/],
    ["in UTF-16LE", (text) => utf16(`\ufeff${text}`), /^$/],
    ["in UTF-16BE", (text) => utf16(`\ufeff${text}`).swap16(), /^$/],
    ["in UTF-16 with no BOM", utf16, /^$/],
    [
      "in a legacy code page",
      (text) => Buffer.from(text, "latin1"),
      /not UTF-8, so it was read as Windows-1252/,
    ],
  ])("%s", async (_, save, warning) => {
    using server = await recorder();
    const work = project({
      "api.toml": save(`url = "${server.url}"\nbody = """\ncafé\n{{A}}|{{B}}"""\n`),
      ".parley.env": save('export A = "naïve\nline" # note\nB=crème # note\n'),
    });
    expect((await work.run(["run", "api.toml"])).stderr).toMatch(warning);
    expect(server.last.text).toBe("café\nnaïve\nline|crème");
  });
});

test("a UTF-8 file with a stray byte is refused, not garbled", async () => {
  const work = project({ "api.toml": Buffer.concat([Buffer.from('url = "h/é"\n# '), Buffer.from([0xe9])]) });
  expect(await work.run(["run", "api.toml"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("line 2 has a byte"),
  });
});

test("settings: the flag, then HAIL_*, then hail.toml, then the user's config.toml", async () => {
  const work = project({ "api.toml": 'url = "http://h"' });
  const look = async (args: string[], env = {}) => (await work.run(["list", ...args], { env })).stdout[0];
  const [text, json, yaml] = ["a", "[", "-"];
  expect(await look([])).toBe(text);
  writeFileSync(join(work.home, "config.toml"), 'output = "json"');
  expect(await look([])).toBe(json);
  work.write("hail.toml", 'output = "yaml"');
  expect([
    await look([]),
    await look([], { HAIL_OUTPUT: "json" }),
    await look(["-o", "text"], { HAIL_OUTPUT: "json" }),
  ]).toEqual([yaml, json, text]);
});

test("without HAIL_HOME, config and state follow XDG", async () => {
  using server = await recorder();
  const work = project();
  mkdirSync(work.path("config/hail"), { recursive: true });
  work.write("config/hail/config.toml", 'output = "json"');
  const env = {
    HAIL_HOME: undefined,
    XDG_CONFIG_HOME: work.path("config"),
    XDG_STATE_HOME: work.path("state"),
  };
  expect((await work.run([server.url], { env })).json().status).toBe(200);
  expect(await Bun.file(work.path("state/hail/history.db")).exists()).toBe(true);
});

test("every command has help with examples", async () => {
  const work = project();
  expect((await work.run(["--version"])).stdout).toMatch(/^hail \d+\.\d+\.\d+\n$/);
  const listed = /\nCommands:\n(.*?)\n\n/s.exec((await work.run(["--help"])).stdout)?.[1] ?? "";
  const names = listed.split("\n").map((line) => line.trim().split(" ")[0]);
  expect(names).toContainValues(["run", "list", "check", "demo"]);
  for (const name of names)
    expect((await work.run([name, "--help"])).stdout).toMatch(new RegExp(`Examples:\n.*hail ${name}`));
});

test("the JSON Schemas accept what hail accepts, and refuse a misspelt key", async () => {
  const work = project();
  await work.run(["init", "-y"]);
  for (const [name, file] of [
    ["requests", "api.toml"],
    ["config", "hail.toml"],
  ]) {
    const validator = new Validator((await work.run(["schema", name])).json(), "7");
    const validate = (text: string) => validator.validate(JSON.parse(JSON.stringify(parse(text)))).valid;
    expect([validate(work.read(file)), validate(`${work.read(file)}\nheders = 1`)]).toEqual([true, false]);
  }
});
