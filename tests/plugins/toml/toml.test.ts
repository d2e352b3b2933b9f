import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { isTable, SourceFile, UsageError } from "hail/plugin";
import { parse, stringify } from "smol-toml";
import plugin from "../../../plugins/toml/index.ts";

const { toml } = plugin.formats;
const source = (text: string) => new SourceFile("a.toml", text);
const plain = (value: unknown) => JSON.parse(JSON.stringify(value));
const text = fc.string({ unit: fc.constantFrom(..."ab \"'\\#=[]{},.\n\té") });
const value = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.integer(),
    fc.boolean(),
    fc.array(tie("any"), { maxLength: 3 }),
    tie("table"),
  ),
  table: fc.dictionary(text, tie("any"), { maxKeys: 3 }),
}));

test("every value's span holds that value", () => {
  const property = fc.property(value.table, (data) => {
    const written = stringify(data);
    const document = toml.parse(source(written));
    const visit = (node: unknown, path: (string | number)[]) => {
      if (Array.isArray(node)) return node.map((item, index) => visit(item, [...path, index]));
      if (isTable(node)) return Object.entries(node).map(([key, item]) => visit(item, [...path, key]));
      const { start, end } = document.locate(path);
      expect(parse(`v = ${written.slice(start, end)}`).v).toBe(node);
    };
    visit(data, []);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("any text gives a document or an error with a position", () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(..."a1 \"'\\#=[]{},.\n\r") }), (written) => {
    try {
      toml.parse(source(written)).locate(["a"]);
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
      expect(error.position.line).toBeGreaterThan(0);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 2000 });
});

describe("editing", () => {
  const FILE = [
    "# top",
    "[[requests]] # first",
    'url = "http://a" # keep',
    "params = { a = 1.10,   b = '2' }",
    "tls.caFile = 'x'",
    "[requests.headers]",
    "# why",
    'A = "1"',
    'B = "2"',
    "",
    "[[requests]]",
    'url = "http://b"',
    "",
  ].join("\r\n");

  test.each([
    [{ url: "http://c" }, '"http://a"', '"http://c"'],
    [{ params: { a: 1.1, b: "3" } }, "'2'", '"3"'],
    [{ headers: { A: "1", B: "3" } }, 'B = "2"', 'B = "3"'],
    [{ headers: { B: "2" } }, 'A = "1"\r\n', ""],
    [{ headers: { A: "1", B: "2", C: "3" } }, 'B = "2"', 'B = "2"\r\nC = "3"'],
    [{ method: "PUT" }, "'x'", `'x'\r\nmethod = "PUT"`],
  ])("%j changes only its own text", (changes, from, to) => {
    expect(toml.edit(source(FILE), 0, changes)).toBe(FILE.replace(from, to));
  });

  test("any change reads back, and leaves the other request alone", () => {
    const change = fc.dictionary(
      fc.constantFrom("url", "params", "headers", "tls", "json"),
      fc.option(value.any, { nil: undefined }),
    );
    const property = fc.property(change, (changes) => {
      const [first, second] = parse(FILE).requests;
      expect(plain(toml.parse(source(toml.edit(source(FILE), 0, changes))).data.requests)).toEqual(
        plain([{ ...first, ...changes }, second]),
      );
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });

  test("a request is appended with the file's line ends", () => {
    expect(toml.append(source(FILE), { name: "n", url: "u" })).toBe(
      `${FILE}\r\n[[requests]]\r\nname = "n"\r\nurl = "u"\r\n`,
    );
  });
});
