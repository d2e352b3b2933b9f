import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { SourceFile, UsageError } from "hail/plugin";
import { stringify } from "yaml";
import plugin from "../../../plugins/yaml/index.ts";

const { yaml } = plugin.formats;
const parse = (text: string) => yaml.parse(new SourceFile("a.yaml", text));

function problem(text: string) {
  try {
    parse(text);
  } catch (error) {
    expect(error).toBeInstanceOf(UsageError);
    return `${error.position.line}: ${error.message}; ${error.hint}`;
  }
}

test("scalars stay as typed, through aliases and merges", () => {
  const text = "a: &x { n: 1.10, no: no, day: 2030-01-01 }\nb:\n  007: 9007199254740993\n  <<: *x\n  no: 1";
  const { data, locate } = parse(text);
  expect(data).toMatchObject({
    a: { no: "no" },
    b: { "007": 9007199254740993n, n: 1.1, no: 1, day: "2030-01-01" },
  });
  expect(text.slice(locate(["b", "n"]).start, locate(["b", "n"]).end)).toBe("1.10");
});

test("several documents are a list", () => {
  const { data, locate } = parse("---\nurl: a\n---\nurl: b\n---\n");
  expect([data, locate([1, "url"]).start]).toEqual([[{ url: "a" }, { url: "b" }], 20]);
});

test("an anchor may be used often, but not to fill the memory", () => {
  expect(parse(`- &a { b: 1 }\n${"- *a\n".repeat(500)}`).data).toHaveLength(501);
  const levels = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`);
  expect(problem(["a0: &a0 x", ...levels].join("\n"))).toContain(
    "aliases expand to more than the limit of 32 MB",
  );
});

test("endless nesting is refused in plain words", () => {
  expect(problem("[".repeat(20_000) + "]".repeat(20_000))).toContain("nested too deeply");
});

test.each([
  ["a: 1\nurl: {{base}}/x", /^2: .*put quotes around the value: "\{\{name\}\}"/],
  ["headers:\n  A: {{token}}", /^2: .*a variable needs quotes/],
  ["a:\n\tb: 1", /^2: .*indent with spaces/],
  ["headers:\n  A:\u00a0b", /^2: .*no-break space/],
  ["headers:\n\u00a0\u00a0A: b", /^2: .*no-break space/],
  ["a: 1\na: 2", /^2: .*"a" appears twice/],
  ["a: &a [*a]", /^1: .*inside its own anchor/],
  ["Accept: */*", /^1: .*put quotes around/],
])("%j is explained", (text, pattern) => {
  expect(problem(text)).toMatch(pattern);
});

test.each([
  "url: http://h",
  "# a\n---\n- name: a\n  url: http://h",
  "-\n  url: http://h",
  "- { name: a, url: 'http://h' }",
  "  requests:\n  - url: http://h\n   broken",
  "%YAML 1.2\n---\n'url': http://h",
  '{\n  "url": "http://h"\n}',
])("%j may be a collection", (text) => {
  expect(yaml.sniff(text)).toBe(true);
});

test("what the library writes reads back, and damaged text is never a crash", () => {
  const damage = fc.constantFrom(
    "*a",
    "&a ",
    "{{",
    ": ",
    "\n",
    "- ",
    "? ",
    "<<: ",
    "!x ",
    "\t",
    "]",
    "---\n",
  );
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 3 }), fc.nat(), damage, (value, at, inserted) => {
      const text = stringify([value]);
      const asJson = (data) =>
        JSON.stringify(data, (_, item) => (typeof item === "bigint" ? Number(item) : item));
      expect(asJson(parse(text).data)).toBe(asJson([value]));
      problem(text.slice(0, at % text.length) + inserted + text.slice(at % text.length));
    }),
    { seed: 4, numRuns: 200 },
  );
});
