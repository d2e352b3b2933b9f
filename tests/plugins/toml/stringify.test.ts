import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { parse } from "smol-toml";
import { stringifyCollection, writeRequest } from "../../../plugins/toml/stringify.ts";

test("a JSON table reads back with its keys in order, however long or deep", async () => {
  const text = fc.string({
    unit: fc.constantFrom(..."'\"\\\n\r\t\x1b\x85é ", "'''", '"""', "x".repeat(50)),
    maxLength: 6,
  });
  const { table } = fc.letrec((tie) => ({
    table: fc.dictionary(text, tie("value"), { maxKeys: 4 }),
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.integer(),
      tie("table"),
      fc.array(tie("value"), { maxLength: 3 }),
    ),
  }));
  const property = fc.property(table, (json) => {
    const written = stringifyCollection({ requests: [{ json, url: "h" }] });
    expect(JSON.stringify(parse(written).requests[0].json)).toBe(JSON.stringify(json));
    expect(written).not.toMatch(/[\r\x1b\x85]/);
  });
  await fc.assert(property, { seed: 9, numRuns: 300 });
});

test.each([
  ["a a b", 'headers = { a = ["0", "1"], b = "2" }'],
  ["a b a", 'headers = [["a", "0"], ["b", "1"], ["a", "2"]]'],
])("pairs named %s are a table only if their order stays", (names, line) => {
  expect(writeRequest({ headers: names.split(" ").map((name, at) => [name, `${at}`]) })).toBe(
    `[[requests]]\n${line}\n`,
  );
});
