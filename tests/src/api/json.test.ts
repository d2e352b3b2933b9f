import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { indentJson, JsonIndenter, parseJson, printable, stringifyJson } from "hail/plugin";

const options = { seed: 7, numRuns: 300 };

test("indenting agrees with JSON.stringify, from any layout, and colour adds nothing else", () => {
  const property = fc.property(
    fc.jsonValue({ stringUnit: "grapheme" }),
    fc.constantFrom("", "\t", "\r\n "),
    (value, gap) => {
      const written = JSON.stringify(value, undefined, gap);
      expect(indentJson(written)).toBe(JSON.stringify(value, undefined, 2));
      expect(indentJson(written, { indent: 0 })).toBe(JSON.stringify(value));
      expect(Bun.stripANSI(indentJson(written, { color: true }))).toBe(indentJson(written));
    },
  );
  fc.assert(property, options);
});

test("where the chunks are cut makes no difference", () => {
  const property = fc.property(
    fc.json({ stringUnit: "grapheme" }),
    fc.integer({ min: 1, max: 7 }),
    (written, size) => {
      const [bytes, indenter, parts] = [Buffer.from(written), new JsonIndenter({ color: true }), []];
      for (let at = 0; at < bytes.length; at += size)
        parts.push(Buffer.from(indenter.push(bytes.subarray(at, at + size))));
      expect(Buffer.concat(parts) + indenter.end()).toBe(indentJson(written, { color: true }));
    },
  );
  fc.assert(property, options);
});

test("deep nesting grows the output in step with the input", () => {
  expect(indentJson("[".repeat(20_000) + "]".repeat(20_000)).length).toBeLessThan(40_000 * 203);
});

test("integers of any size keep their digits", () => {
  const property = fc.property(fc.array(fc.bigInt()), (numbers) => {
    const written = `{"n":[${numbers}],"s":"12345678901234567890"}`;
    expect(stringifyJson(parseJson(written))).toBe(written);
  });
  fc.assert(property, options);
});

test("printable text has no control character but tab and line ends", () => {
  const property = fc.property(
    fc.string({ unit: fc.nat(0xa0).map((code) => String.fromCharCode(code)) }),
    (text) => {
      expect(printable(text).replace(/\t|\r?\n/g, "")).not.toMatch(/\p{Cc}/u);
    },
  );
  fc.assert(property, options);
});
