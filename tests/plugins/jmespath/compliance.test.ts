import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { failure, search } from "./search.ts";

// The tests/ folder of github.com/jmespath/jmespath.test.
const FOLDER = join(import.meta.dir, "../../../../shared/jmespath-compliance");
const files = existsSync(FOLDER) ? readdirSync(FOLDER).filter((name) => name.endsWith(".json")) : [];
if (files.length === 0) console.warn(`Skipping the JMESPath compliance cases, which are not in ${FOLDER}.`);

const casesOf = (file: string) =>
  JSON.parse(readFileSync(join(FOLDER, file), "utf8"))
    .flatMap(({ given, cases }) => cases.map((each) => ({ given, ...each })))
    .filter((each) => "result" in each || "error" in each);

describe.skipIf(files.length === 0)("JMESPath compliance", () => {
  test("all 892 cases are there", () => {
    expect(files.flatMap(casesOf).length).toBeGreaterThanOrEqual(892);
  });

  for (const file of files) {
    test(file, async () => {
      for (const { given, expression, result, error } of casesOf(file)) {
        const actual = error ? (await failure(expression, given)).kind : await search(expression, given);
        expect({ expression, actual }).toEqual({ expression, actual: error ?? result });
      }
    });
  }
});
