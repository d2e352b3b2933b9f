import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { junitReport } from "../../../plugins/test-runner/junit.ts";

const XML_CHARACTERS = /^[\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]*$/u;

test("any name, message and body gives well-formed XML", () => {
  const unit = fc.oneof(
    fc.constantFrom(..."<>&\"'\0\r\n\x1b\uffff", "]]>", "\ud800", "\udc00"),
    fc.string({ unit: "binary", maxLength: 1 }),
  );
  const text = fc.string({ unit });
  fc.assert(
    fc.property(text, text, text, (name, message, transcript) => {
      const result = {
        name,
        outcome: "failed",
        exitCode: 1,
        duration: 1,
        checks: [],
        problems: [{ message }],
        transcript,
      };
      const xml = junitReport([{ file: name, row: 1, startedAt: 0, results: [result] }], 1, {
        secrets: { mask: String },
      });
      expect(xml).toMatch(XML_CHARACTERS);
      expect(Object.keys(Bun.XML.parse(xml))).toEqual(["testsuites"]);
    }),
    { seed: 7, numRuns: 300 },
  );
});
