import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Content, compareContent, stringifyJson } from "hail/plugin";

const SEEDED = { seed: 7, numRuns: 200 };
const compare = (left: string, right: string, ignore: string[] = [], type = "application/json") =>
  compareContent(new Content(left, type), new Content(right, type), { ignore });
const paths = (...args: Parameters<typeof compare>) => compare(...args).changes.map(({ path }) => path);

test.each([
  ['{"a":1,"b":2}', '{"b":2,"a":1}', []],
  ["[2.50, 1e3, -0, 100]", "[2.5, 1000, 0, 1.0E2]", []],
  ["[9007199254740993]", "[9007199254740992]", ["[0]"]],
  ["[0.100000000000000001]", "[0.100000000000000002]", ["[0]"]],
  ['{"a":null}', "{}", ["a"]],
  ['{"a":"1"}', '{"a":1}', ["a"]],
  ["{}", '{"constructor":1,"__proto__":2,"a.b":3}', ["constructor", "__proto__", '"a.b"']],
  ["[1,2,3]", "[0,1,2,3]", ["[0]"]],
  ["[1,2]", "[2,1]", ["[0]", "[1]"]],
  ["[]", "{}", ["@"]],
])("%s against %s", (left, right, expected) => {
  expect(paths(left, right)).toEqual(expected);
  expect(
    compare(left, right)
      .rows()
      .every(({ same }) => same),
  ).toBe(expected.length === 0);
});

test.each([
  ["at", ["list[0].at", "list[1].at", '"a.b"']],
  ["$.list[*].at", ["at", '"a.b"']],
  ["list[].at", ["at", '"a.b"']],
  ["list[0]", ["at", "list[1].at", '"a.b"']],
  ["..at", ['"a.b"']],
  ['"a.b"', ["at", "list[0].at", "list[1].at"]],
  ["*", []],
])("ignoring %s", (path, expected) => {
  const body = (n: number) => JSON.stringify({ at: n, list: [{ at: n }, { at: n }], "a.b": n });
  expect(paths(body(1), body(2), [path])).toEqual(expected);
});

test("numbers are shown as they were written", () => {
  const { changes, rows } = compare("[2.50]", "[1e3]");
  expect([stringifyJson(changes[0].left), rows()[1]]).toEqual([
    "2.50",
    { left: "  2.50", right: "  1e3", same: false },
  ]);
});

test("a difference in line ends is made visible", () => {
  expect(
    compare("a\r\nb", "a\nb\n", [], "text/plain")
      .rows()
      .map(({ left, right }) => [left, right]),
  ).toEqual([
    ["a (CRLF)", "a (LF)"],
    ["b (no line end)", "b (LF)"],
  ]);
});

test("binary bodies, broken JSON and JSON that is nested too deeply are still compared", () => {
  const binary = (last: number) => new Content(Uint8Array.of(0, last));
  expect(compareContent(binary(1), binary(2))).toMatchObject({ kind: "binary", same: false });
  expect(compare('{"a":', '{"a":1}')).toMatchObject({ kind: "text", same: false });
  const deep = "[".repeat(5000) + "]".repeat(5000);
  expect(compare(deep, deep)).toMatchObject({ kind: "text", same: true });
});

test("the rows of JSON hold both values whole, and differ when the values do", () => {
  const value = fc.jsonValue({ maxDepth: 3 }).map((each) => JSON.stringify(each));
  fc.assert(
    fc.property(value, value, (left, right) => {
      const { same, rows } = compare(left, right);
      expect(same).toBe(Bun.deepEquals(JSON.parse(left), JSON.parse(right), true));
      expect(
        JSON.parse(
          rows()
            .map((row) => row.left ?? "")
            .join(""),
        ),
      ).toEqual(JSON.parse(left));
      expect(
        JSON.parse(
          rows()
            .map((row) => row.right ?? "")
            .join(""),
        ),
      ).toEqual(JSON.parse(right));
      expect(rows().every((row) => row.same)).toBe(same);
    }),
    SEEDED,
  );
});

test("every reported path can be given back to ignore it", () => {
  const table = fc
    .dictionary(
      fc.string({ unit: "binary-ascii", maxLength: 3 }),
      fc.dictionary(fc.string({ maxLength: 2 }), fc.nat(2)),
    )
    .map((each) => JSON.stringify(each));
  fc.assert(
    fc.property(table, table, (left, right) => compare(left, right, paths(left, right)).same),
    SEEDED,
  );
});
