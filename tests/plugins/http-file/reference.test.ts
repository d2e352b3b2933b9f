import { expect, test } from "bun:test";
import { DIRECTIVES } from "../../../plugins/http-file/directives.ts";
import yaml from "../../../plugins/yaml/index.ts";
import { ROOT } from "../../support/hail.ts";
import { collection, first, http, ws } from "./read.ts";

const page = await Bun.file(`${ROOT}/docs/http-files.md`).text();
const declared = Object.entries(DIRECTIVES).map(([name, [example, { path }]]) => [
  `@${name} ${example}`.trim(),
  path.join("."),
]);

test("the reference lists each directive with its example and key", () => {
  const table = page.split(/^## /m).find((section) => section.startsWith("Directives"));
  const rows = Array.from(table.matchAll(/^\| `(@.*?)` \| (?:`(.*?)` )?\|/gm), ([, use, key = ""]) => [
    use,
    key,
  ]);
  expect(rows).toEqual(declared);
});

test.each(declared.filter(([, key]) => key))("%s sets %s", (use, key) => {
  const text = `# ${use}\nGET http://h`;
  expect(first(text)).toHaveProperty(key);
  expect(collection(text).warnings).toEqual([]);
});

test("the page's examples load with no warning", () => {
  const formats = { http, ws, yaml: yaml.formats.yaml };
  const read = Array.from(page.matchAll(/^```(\w+)\n(.*?)^```/gms), ([, name, text]) =>
    collection(text, formats[name]),
  );
  expect(read.map(({ requests, warnings }) => [requests.length, warnings])).toEqual([
    [2, []],
    [2, []],
    [1, []],
    [1, []],
  ]);
});
