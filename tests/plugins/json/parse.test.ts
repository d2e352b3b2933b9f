import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { SourceFile, UsageError } from "hail/plugin";
import plugin from "../../../plugins/json/index.ts";

const parse = (text: string) => plugin.formats.json.parse(new SourceFile("a.json", text));

test.each(["", "// a note\n"])("big integers and places are exact, after %j", (lead) => {
  const text = `${lead}{"a": [9007199254740993, 2.50], "__proto__": 1, "b": 1, "b": 1e3}`;
  const { data, locate } = parse(text);
  const at = (...path) => text.slice(locate(path).start, locate(path).end);
  expect(Object.entries(data)).toEqual([
    ["a", [9007199254740993n, 2.5]],
    ["__proto__", 1],
    ["b", 1000],
  ]);
  expect([at("a", 1), at("b"), locate(["a", 2])]).toEqual(["2.50", "1e3", undefined]);
});

test.each([
  ['{\n"a": 1\n"b": 2}', 3, 'expected "," before this', undefined],
  ["{'a': 1}", 1, "unexpected text", "JSON has double quotes only"],
  ['{"a": "C:\\dir"}', 1, "this string has an unknown escape", "write \\\\ for a backslash"],
  ['{"a": {{id}}}', 1, "expected a key in double quotes", 'put quotes around a variable: "{{name}}"'],
])("%j is explained", (text, line, reason, hint) => {
  expect(() => parse(text)).toThrow(
    expect.objectContaining({
      message: `invalid JSON: ${reason}`,
      hint,
      position: expect.objectContaining({ line }),
    }),
  );
});

test("comments change nothing, and a cut-off file is an error with a position", () => {
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 3 }), fc.nat(), (value, cut) => {
      const text = JSON.stringify([value], undefined, 1);
      expect(parse(text.replaceAll("\n", " /* a */ // b\n")).data).toEqual(parse(text).data);
      expect(() => parse(text.slice(0, 1 + (cut % (text.length - 1))))).toThrow(UsageError);
    }),
    { seed: 4, numRuns: 200 },
  );
});
