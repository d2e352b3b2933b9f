import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { compileJsonPath } from "../../../plugins/references/json-path.ts";
import { Host } from "../../../src/host/host.ts";

const DATA = {
  "first-name": "Ann",
  "a.b": 1,
  items: [
    { id: 1, tag: "it's", "x y": true },
    { id: 2, tag: "b", parts: [{ id: 3 }] },
  ],
};
const search = async (path: string, data: unknown = DATA) => (await compileJsonPath(path, new Host()))(data);

test.each<[string, unknown[]]>([
  ["$", [DATA]],
  ["$.first-name", ["Ann"]],
  ["first-name", ["Ann"]],
  ["$['a.b']", [1]],
  ["$.items[1].id", [2]],
  ["$.items.[0].id", [1]],
  ["$.items[-1:].id", [2]],
  ["$.items[(@.length-1)].id", [2]],
  ["$.items[*].id", [1, 2]],
  ["$.items[1,0].id", [2, 1]],
  ["$.items.length", [2]],
  ["$.items[1].parts", [[{ id: 3 }]]],
  ["$..id", [1, 2, 3]],
  ["$.items[?(@.id > 1)].tag", ["b"]],
  ['$.items[?(@.tag === "it\'s")].id', [1]],
  ["$.items[?(@['x y'] == true && @.id == 1)].id", [1]],
  ["$.items[?(@.parts[0].id == 3)].id", [2]],
  ["$.constructor", []],
  ["$.items[5]", []],
])("%s", async (path, expected) => {
  expect(await search(path)).toEqual(expected);
});

test.each(["$.items[", "$.items[a b]", "$.", "$.items[?(@.id ==)]"])("%s is refused", async (path) => {
  expect(await search(path).catch((error) => error.exitCode)).toBe(2);
});

test("any key can be reached in quotes", async () => {
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: "binary-ascii" }), async (key) => {
      expect(await search(`$[${JSON.stringify(key)}]`, { [key]: 1 })).toEqual([1]);
    }),
    { seed: 7, numRuns: 200 },
  );
});
