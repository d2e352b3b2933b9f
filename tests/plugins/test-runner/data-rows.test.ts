import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { SourceFile } from "hail/plugin";
import { csvRows } from "../../../plugins/test-runner/csv.ts";
import { readRows } from "../../../plugins/test-runner/data-rows.ts";
import { tempFolder } from "../../support/hail.ts";

const ROWS = [
  { id: "007", name: "Zoë, Z" },
  { id: "1.50", name: "" },
];

function read(content: string | Uint8Array, name = "rows.csv", used = ["id", "name"]) {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return readRows(path, new Set(used), () => {});
}

test.each<[string, string | Uint8Array]>([
  ["a BOM and CRLF", '\ufeffid,name\r\n007,"Zoë, Z"\r\n1.50,\r\n'],
  ["UTF-16 with tabs", Buffer.from("\ufeffid\tname\r\n007\tZoë, Z\r\n1.50\t\r\n", "utf16le")],
  ["Windows-1252", Buffer.from("id;name\n007;Zoë, Z\n1.50;", "latin1")],
  ["a sep line", "sep=;\nid;name\n007;Zoë, Z\n1.50\n"],
  ["titles and empty rows", "Users, as of May;\nExported;today\n;\n\nid;name\n;\n007;Zoë, Z\n\n1.50;\n;\n"],
  ["empty columns", ',id,name,,\n,007,"Zoë, Z",,\n,1.50,,,\n'],
  ["spaces after commas", 'id, name\n007, "Zoë, Z"\n1.50, \n'],
  ["mixed line ends", 'id,name\r007,"Zoë, Z"\r\n1.50,\n'],
])("CSV with %s", async (_, content) => {
  expect(await read(content)).toEqual(ROWS);
});

test("a single column keeps its commas, under a title too", async () => {
  expect(await read("Prices\nid\n1,5\n2,5\n")).toEqual([{ id: "1,5" }, { id: "2,5" }]);
});

test("a header is found by its shape when no request names a column", async () => {
  expect(await read("Title;\nid;name\n007;Zoë, Z\n1.50;\n", "rows.csv", [])).toEqual(ROWS);
});

test("JSON keeps digits, as a list or one object a line", async () => {
  const rows = [{ id: "9007199254740993", price: "2.50", tags: '["a",1.0]' }, { id: "007" }];
  const items = ['{"id":9007199254740993,"price":2.50,"tags":["a",1.0]}', '{"id":"007"}'];
  expect(await read(`[${items}]`, "rows.json")).toEqual(rows);
  expect(await read(items.join("\r\n"), "rows.jsonl")).toEqual(rows);
});

test.each([
  ["rows.csv", "id,name\n1,a\n\n2,b,c\n", "this row has 3 values", 4],
  ["rows.csv", 'id,name\n1,"open\n2,b\n', "quoted value", 2],
  ["rows.csv", "id,id\n1,2\n", 'two columns are named "id"', 1],
  ["rows.csv", "id,name\n,\n", "no rows of data", undefined],
  ["rows.csv", "ID,name\n1,a\n", 'a column "ID", but the requests use {{id}}', undefined],
  ["rows.xlsx", "PK", "not a text file", undefined],
  ["rows.json", "[1]", "is not an object", undefined],
  ["rows.json", '[{"id":}]', "is not JSON", undefined],
])("%s holding %j is refused", async (name, content, message, line) => {
  const error = await read(content, name).catch((thrown) => thrown);
  expect(error.message).toContain(message);
  expect([error.exitCode, error.position?.line]).toEqual([2, line]);
});

test("any values come back as typed, whatever the delimiter", () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a0 ,;|\t"\n=é{'), maxLength: 6 });
  const rows = fc.array(fc.record({ id: cell.map((text) => `${text}x`), name: cell }), { minLength: 1 });
  fc.assert(
    fc.property(rows, fc.constantFrom(",", ";", "\t"), (values, delimiter) => {
      const quote = (text: string) =>
        text.includes(delimiter) || /["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      const text = [["id", "name"], ...values.map(({ id, name }) => [id, name])]
        .map((row) => row.map(quote).join(delimiter))
        .join("\r\n");
      expect(csvRows(new SourceFile("rows.csv", text), new Set(["id"]), () => {})).toEqual(values);
    }),
    { seed: 7, numRuns: 300 },
  );
});
