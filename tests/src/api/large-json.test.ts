import { expect, test } from "bun:test";
import { Content, parseJson, stringifyJson } from "hail/plugin";

const FILLER = "x".repeat(2 ** 20);
const large = (text: string) => new Content(Buffer.from(text));

test.each([
  "9007199254740993",
  "-9007199254740993",
  "9007199254740991",
  "1700000000000000",
  '"12345678901234567890"',
])("a large body keeps the digits of %s wherever it falls", (digits) => {
  for (let shift = 0; shift < 17; shift++) {
    const [, value] = large(`["${FILLER}",${" ".repeat(shift)}${digits}]`).json();
    expect(stringifyJson(value)).toBe(digits);
  }
});

test.each(["", "] x", "]\n[]", "]\n{", ",]"])("a large body that ends in %j is not JSON", (end) => {
  expect(() => large(`["${FILLER}"${end}`).json()).toThrow("not JSON");
});

test.each([1001, 200_000])("JSON nested %d deep is refused by name", (depth) => {
  const nested = (inner: string) => `${"[".repeat(depth)}${inner}${"]".repeat(depth)}`;
  for (const inner of ["1", "9007199254740993"])
    expect(() => stringifyJson(parseJson(nested(inner)), 2)).toThrow("limit of 1,000");
});
