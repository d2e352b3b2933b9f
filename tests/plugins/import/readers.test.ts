import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { quote } from "../../../plugins/export/shell-words.ts";
import { readBash } from "../../../plugins/import/curl/bash.ts";
import { readPastedCurl } from "../../../plugins/import/curl/read.ts";
import { readHar } from "../../../plugins/import/har/read.ts";
import { readPostman } from "../../../plugins/import/postman/read.ts";
import { readScripts } from "../../../plugins/import/postman/scripts.ts";
import { stringifyCollection } from "../../../plugins/toml/stringify.ts";
import { SourceFile, UsageError } from "../../../src/plugin.ts";

const RUNS = { seed: 9, numRuns: 300 };
const ignore = () => {};

test("a quoted word reads back as itself", async () => {
  const word = fc.string({
    unit: fc.oneof(fc.constantFrom(..."'\"\\$`\n\r\t #;&|<>"), fc.string({ unit: "binary", maxLength: 1 })),
  });
  const property = fc.property(word, (any) => {
    const text = any.replaceAll("\0", "");
    expect(readBash(new SourceFile("", `curl ${quote(text)} x`), ignore)[0].words).toEqual([
      "curl",
      text,
      "x",
    ]);
  });
  await fc.assert(property, RUNS);
});

test("any command gives a request that can be written, or a plain error", async () => {
  const bits = fc.constantFrom(
    ..."'\"\\$`^%(){}<>|&;#=@: \n",
    "$'",
    "<<E",
    "E",
    " -d",
    " -F",
    " -H",
    " -G",
    " -T",
    " -u",
    " --",
    "h",
  );
  const property = fc.property(fc.array(bits, { maxLength: 14 }), (all) => {
    let keys: unknown;
    try {
      keys = readPastedCurl(`curl h ${all.join("")}`);
    } catch (error) {
      return void expect(error).toBeInstanceOf(UsageError);
    }
    expect(stringifyCollection({ requests: [keys] })).not.toContain("\\u0000");
  });
  await fc.assert(property, { ...RUNS, numRuns: 2000 });
});

test("parts of the wrong type do not break Postman or HAR", async () => {
  const keys =
    "item request url host path query variable header headers body mode raw formdata auth type event script key value postData params";
  const { node } = fc.letrec((tie) => ({
    node: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, 1, true, "", "raw", "formdata", "file", "graphql", "basic", "http://h/:a"),
      fc.array(tie("node"), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom(...keys.split(" ")), tie("node"), { maxKeys: 5 }),
    ),
  }));
  const part = fc.record({ header: node, headers: node, body: node, auth: node, postData: node });
  const property = fc.property(part, node, (parts, other) => {
    const item = [{ request: { ...parts, method: "POST", url: "http://h/" } }, other];
    for (const { requests } of [readPostman({ item }, ignore), readHar({ entries: item }, undefined, ignore)])
      expect(stringifyCollection({ requests: requests.map(({ keys }) => keys) })).toContain(
        'url = "http://h/"',
      );
  });
  await fc.assert(property, RUNS);
});

test.each([
  [
    'var d = JSON.parse(responseBody)\npostman.setEnvironmentVariable("a", d.x[0]["y-z"]);',
    { a: 'x[0]."y-z"' },
    [],
    0,
  ],
  ["pm.globals.set('a', pm.response.headers.get('Location')) // note", { a: "header:Location" }, [], 0],
  [
    "if (pm.response.code === 201) {\n const d = pm.response.json();\n if (d && d.id)\n pm.variables.set('a', d.id);\n}",
    { a: "id" },
    [],
    0,
  ],
  ["pm.test('ok; {', function () {\n pm.response\n  .to.have.status(201);\n});", {}, ["status == 201"], 0],
  [
    "pm.test('ok', () => pm.expect(pm.response.code).to.be.oneOf([200, 204]));",
    {},
    ["status == 200 || status == 204"],
    0,
  ],
  ['tests["ok"] = responseCode.code === 200;', {}, ["status == 200"], 0],
  ["if (Math.random() > 0.5) { pm.environment.set('a', pm.response.json().a) }", {}, [], 2],
  ["if (pm.response.code === 200) { } else { pm.response.to.have.status(404) }", {}, [], 1],
  ["let d = pm.response.json(); d = other(); pm.environment.set('a', d.a)", {}, [], 2],
  [
    "/* pm.response.to.have.status(200) */ pm.environment.set('a', 'Bearer ' + pm.response.json().a)",
    {},
    [],
    1,
  ],
])("the script %j", (exec, extract, assert, lost) => {
  const scripts = readScripts([{ listen: "test", script: { exec } }]);
  expect([scripts.extract, scripts.assert, scripts.lost[0]?.statements.length ?? 0]).toEqual([
    extract,
    assert,
    lost,
  ]);
});
