import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseJson } from "hail/plugin";
import { search } from "../plugins/jmespath/search.ts";
import { project, ROOT } from "../support/hail.ts";
import { terminal } from "../support/terminal.ts";

describe("docs/queries.md", () => {
  const page = readFileSync(join(ROOT, "docs/queries.md"), "utf8");
  const blocks = (language: string) =>
    Array.from(page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms")), (match) => match[1]);
  const [shop] = blocks("json");
  const examples = blocks("jmespath").flatMap((block) => block.trim().split("\n"));
  const sessions = blocks("console").flatMap((block) => block.split(/^\$ /m).slice(1));

  test("has examples", () => {
    expect(examples.length).toBeGreaterThan(50);
    expect(sessions.length).toBeGreaterThan(4);
  });

  test.each(examples.map((line) => line.split(/ +→ /)))("%s", async (expression, result) => {
    expect(await search(expression, parseJson(shop))).toEqual(parseJson(result));
  });

  test.each(sessions.map((session) => session.split(/\n(.*)/s, 2)))("$ %s", async (line, shown) => {
    const words = line.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, ""));
    const hail = project({ "shop.json": shop, "maths.ts": blocks("ts")[0] });
    const stdin = words[0] === "cat" ? hail.read(words[1]) : undefined;
    const { stdout, stderr } = await hail.run(words.slice(words.indexOf("hail") + 1), { stdin });
    expect(stdout + stderr).toBe(shown);
  });
});

const query = (args: string[], stdin?: string | Uint8Array) => project().run(["query", ...args], { stdin });

test.each([
  ["a[", "syntax", 2],
  ["nope(a)", "unknown-function", 2],
  ["abs()", "invalid-arity", 2],
  ["abs(a)", "invalid-type", 1],
  ["a[::0]", "invalid-value", 2],
])("stderr for %s starts with %s", async (expression, kind, code) => {
  expect(await query([expression], '{"a": []}')).toMatchObject({
    code,
    stdout: "",
    stderr: expect.stringMatching(new RegExp(`^${kind}: .*column \\d`)),
  });
});

test("an unknown prefix is a syntax error", async () => {
  expect((await query(["a:b"], "{}")).stderr).toStartWith('syntax: unknown query language "a"');
});

test("each family of functions works in the binary, and big integers keep their digits", async () => {
  const expression = "[max(@), date_add('2024-01-31', 1, 'month'), _chunk(@, 1)[1], uuid('a') == uuid('a')]";
  const { stdout } = await query([expression], "[9007199254740993, 1]");
  expect(parseJson(stdout)).toEqual([9007199254740993n, "2024-02-29", [1], true]);
});

test("a query that reads nothing needs no input", async () => {
  expect((await query(["16 + 26"])).stdout).toBe("42\n");
  expect(await query(["a"])).toMatchObject({ code: 1, stderr: expect.stringContaining("it is empty") });
});

test.each([
  ["a BOM", Buffer.from('\ufeff{"a": "é"}')],
  ["UTF-16", Buffer.from('\ufeff{"a": "é"}', "utf16le")],
  ["UTF-16 with no BOM", Buffer.from('{"a": "é"}', "utf16le")],
  ["Windows-1252", Buffer.from('{"a": "é"}', "latin1")],
])("reads input with %s", async (_, bytes) => {
  expect((await query(["-r", "a"], bytes)).stdout).toBe("é\n");
});

test("names the file and line of broken JSON, and a missing file", async () => {
  const hail = project({ "a.json": '{\n  "a": 1\n  "b": 2\n}' });
  const { code, stderr } = await hail.run(["query", "a", "a.json"]);
  expect(code).toBe(1);
  for (const part of ["a.json is not JSON", "a.json:3:3", "comma expected"]) expect(stderr).toContain(part);
  expect(await hail.run(["query", "a", "b.json"])).toMatchObject({
    code: 2,
    stderr: "error: cannot read b.json: no such file or folder\n",
  });
});

test.each([["@"], ["@ == [0]"], ["@", "-o", "yaml"], ["::json"], ["::yaml"]])(
  "deep JSON is refused by name for %j",
  async (...args) => {
    const { code, stderr } = await query(args.flat(), `${"[".repeat(200_000)}${"]".repeat(200_000)}`);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("limit of 1,000") });
  },
);

test("says that it waits for a terminal, and shows control characters as text", async () => {
  using session = terminal(project(), ["query", "-r", "a"]);
  await session.see("Reading JSON from the terminal");
  session.type('{"a": "x\\u001b[2Jy"}\n\x04');
  await session.see("x␛[2Jy");
  expect(await session.exited()).toBe(0);
});

describe("a plugin's functions", () => {
  const hail = project({
    "mine.ts": `export default { name: "mine", functions: {
      total: { signature: ["string", "number?..."], summary: "Adds up", call: (s, ...n) => s + n.length },
      upper: { signature: ["string"], call: () => "mine" },
      double: { signature: ["number"], call: (n) => n * 2 },
      broken: { signature: [], call: () => { throw new Error("boom"); } },
      later: { signature: [], call: async () => 1 },
      odd: { signature: ["integer"], call: () => 1 },
    } };`,
  });
  const run = (...args: string[]) => hail.run(["query", ...args, "--plugin", "mine.ts"], { stdin: "{}" });

  test("may be variadic, replace ours, and meet a big integer", async () => {
    const { json } = await run("[total('n'), total('n', 1, 2), upper('a'), double(9007199254740993) > 1e16]");
    expect(json()).toEqual(["n0", "n2", "mine", true]);
  });

  test.each([
    ["total()", /^invalid-arity: total\(\) takes 1 or more/],
    ["total('n', 1, 'x')", /^invalid-type: total\(\) needs number as argument 3/],
    ["broken()", /plugin "mine" failed in functions.broken: boom\n {2}mine.ts:5/],
    ["later()", /cannot be async/],
    ["odd(1)", /unknown type "integer"/],
  ])("%s is an error", async (expression, message) => {
    expect((await run(expression)).stderr).toMatch(message);
  });

  test("are listed with ours", async () => {
    const { stdout } = await run("--functions");
    expect(stdout).toMatch(/^total\(string, number\?\.\.\.\) +Adds up$/m);
    for (const usage of ["abs(number)", "if(any, any, any?)", "acfTrim(string, string?)", "_zip(array...)"])
      expect(stdout).toContain(usage);
  });
});
