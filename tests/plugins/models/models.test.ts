import { describe, expect, test } from "bun:test";
import { Content } from "hail/plugin";
import { parse } from "smol-toml";
import { loadModel } from "../../../plugins/models/load.ts";
import { runModel } from "../../../plugins/models/run.ts";
import { Host } from "../../../src/host/host.ts";
import { project } from "../../support/hail.ts";

const plugins = new Host();
const { dir: folder } = project({ "item.json": '{"properties":{"a":{"type":"string"}}}' });
const load = (toml: string) =>
  loadModel("m", [{ models: parse(`[m]\n${toml}`), folder, locate: () => undefined }], plugins);
const extract = async (toml: string, body: string, log = (_: string) => {}) =>
  runModel(await load(toml), new Content(body, "", { url: new URL("http://h/a/") }), plugins, log);

const PRICING = `
[pricing]
params = { digits = 2 }
fields = { price = "was", sale_price = "now" }
process = [{ name = "discount", use = "discount", decimals = "{{digits}}" }]`;
const PRICES = '{"was":99.9,"now":49.9,"list":200}';

describe("blocks", () => {
  test.each([
    ['blocks = ["pricing"]\nfields.price = "list"', { price: 200, sale_price: 49.9, discount: 75.05 }],
    ['blocks = ["pricing"]\nfields._price = "was"', { sale_price: 49.9, discount: 50.05 }],
    [
      'blocks = ["pricing"]\nprocess = [{ name = "discount", use = false }]',
      { price: 99.9, sale_price: 49.9 },
    ],
    [
      'blocks = ["pricing"]\nprocess = [{ name = "discount", use = "remove", keys = "price" }]',
      { sale_price: 49.9 },
    ],
    [
      'blocks = [{ model = "pricing", params = { digits = 0 } }]',
      { price: 99.9, sale_price: 49.9, discount: 50 },
    ],
    ['fields.p = { model = "pricing" }', { p: { price: 99.9, sale_price: 49.9, discount: 50.05 } }],
    ['fields.p = { model = "pricing", from = "missing" }', { p: null }],
  ])("%j", async (model, expected) => {
    expect(JSON.stringify(await extract(model + PRICING, PRICES))).toBe(JSON.stringify(expected));
  });

  test("one that is reached twice runs its steps once", async () => {
    const toml = `blocks = ["a", "b"]\n[a]\nblocks = ["b"]\n[b]\nfields.x = "regex:.+"
prepare = [{ use = "replace", text = "x", with = "$&x" }]`;
    expect(await extract(toml, "x")).toEqual({ x: "$&x" });
  });
});

describe("fields", () => {
  test.each([
    ['{ from = "css:i::text-items", as = "int", unique = true }', "<i>1</i><i>01</i><i>2</i>", [1, 2]],
    ['{ from = "css:b::text-items", default = [] }', "<i>", []],
    ['{ from = "css:i::text", as = "int", default = 0, required = true }', "<i>none", 0],
    ['{ from = "a", default = 1 }', '{"a":false}', false],
    ['{ default = "constant" }', "", "constant"],
    ['{ from = "css:p::text", remove = ["i", "b"] }', "<p>a<i>x</i><b>y</b>c", "ac"],
    ['{ from = "html", as = "text", remove = "i" }', '{"html":"<p>a<i>x</i>"}', "a"],
    ['{ from = "css:a::href", as = "url" }', "<base href=b/><a href=c>", "http://h/a/b/c"],
  ])("%s", async (field, body, expected) => {
    expect(await extract(`fields.x = ${field}`, body)).toEqual({ x: expected });
  });

  test("`remove` leaves the page whole for other fields", async () => {
    const toml = `fields.a = { model = "n", from = "css:p", remove = "i" }\nfields.b = "css:p::text"\n[n]\nfields.t = "css:::text"`;
    expect(await extract(toml, "<p>a<i>x</i>")).toEqual({ a: { t: "a" }, b: "ax" });
  });
});

describe("each", () => {
  test.each([
    [
      "css:tr::items",
      '{ from = "css:td a::href", as = "url" }',
      "<base href=b/><table><tr><td><a href=1><tr><td>",
      ["http://h/a/b/1", null],
    ],
    [
      "css:item::items",
      '"css:link::text"',
      "<rss><item><link>a</link></item><item><link>b</link></item></rss>",
      ["a", "b"],
    ],
    ["css:dt::items", '"css:+ dd::text"', "<dl><dt>a<dd>1<dt>b<dd>2", ["1", "2"]],
    ["rows", '"key:a-b"', '{"rows":[{"a-b":1},{"a-b":2}]}', [1, 2]],
    ["regex:.+::items", '"regex:^(\\\\w)"', "ab\ncd", ["a", "c"]],
    ["css:li::items", '"css:a"', "<p>", []],
  ])("%s", async (each, field, body, expected) => {
    expect(await extract(`each = "${each}"\nfields.x = ${field}`, body)).toEqual(
      expected.map((x) => ({ x })),
    );
  });

  test("logs one line for a field that many items lack", async () => {
    const lines: string[] = [];
    await extract(
      'each = "@"\nfields.a = "a"\nfields.b = { from = "b", as = "int" }',
      '[{"b":"x"},{"b":1}]',
      (line) => lines.push(line),
    );
    expect(lines).toEqual([
      'model "m", field "a" matched nothing (2 times)',
      'model "m", field "b" found no int in "x"',
    ]);
  });
});

describe("steps", () => {
  test.each([
    ['{ use = "json", from = "css:script::text" }', "<script>{a: {b: 'x',}, /* c */}</script>", "x"],
    [
      '{ use = "json", from = "inner" }',
      '{"inner":"{\\"a\\":{\\"b\\":9007199254740993}}"}',
      9007199254740993n,
    ],
    ['{ use = "json", from = "regex:absent(.)" }', "<p>", null],
    ['{ use = "yaml" }', "a: { b: [1, 9007199254740993] }", [1, 9007199254740993n]],
    ['{ use = "xml" }', '<a><b id="1">x</b><b>y</b></a>', [{ "@id": "1", "#text": "x" }, "y"]],
    ['{ use = "query", from = "data" }', '{"data":{"a":{"b":1}}}', 1],
    [`{ use = "replace", pattern = '^\\w+\\((.*)\\);$', with = "$1" }`, 'callback({"a":{"b":1}});', 1],
  ])("prepare %s", async (step, body, expected) => {
    expect(await extract(`prepare = [${step}]\nfields.x = "a.b"`, body)).toEqual({ x: expected });
  });

  const processed = (steps: string, body = '{"a":200,"b":197.99}') =>
    extract(`fields = { a = "a", _b = "b" }\nprocess = [${steps}]`, body);
  const discount = '{ use = "discount", price = "a", salePrice = "b", into = "off" }';

  test.each([
    [discount, { a: 200, off: 1.01 }],
    ['{ use = "merge", keys = ["a", "b"], into = "a" }', { a: { a: 200, b: 197.99 } }],
    ['{ use = "merge", keys = "a", into = "c", keep = true }', { a: 200, c: { a: 200 } }],
    [
      '{ use = "compute", from = "@", into = "_c" }, { use = "compute", from = "c.b", into = "a" }',
      { a: 197.99 },
    ],
    ['{ use = "validate", schema = { required = ["a", "b"] } }', { a: 200 }],
  ])("process %s", async (steps, expected) => {
    expect(await processed(steps)).toEqual(expected);
  });

  test.each([
    ['{"a":0,"b":0}', null],
    ['{"a":5}', null],
    ['{"a":5,"b":6}', 0],
    ['{"a":5,"b":0}', 100],
  ])("the discount of %s", async (body, off) => {
    expect(await processed(discount, body)).toMatchObject({ off });
  });

  test("failures name the step", async () => {
    await expect(processed('{ use = "validate", schema = "item.json" }')).rejects.toMatchObject({
      exitCode: 1,
      message: 'model "m", process step 1: the item does not match its schema',
      hint: expect.stringMatching(/^a: .*"string"/),
    });
    await expect(processed('{ use = "discount" }')).rejects.toThrow('the item has no "price"');
    await expect(extract('prepare = [{ name = "data", use = "json" }]', "<p>")).rejects.toThrow(
      'prepare step "data": invalid JSON',
    );
  });
});

test.each([
  ["feilds = {}", 'unknown key "feilds"'],
  ["fields.a = 1", "expected a query"],
  ['fields.a = { as = "int" }', 'it needs "from"'],
  ['fields.a = { from = "a", as = "prise" }', 'unknown parser "prise"'],
  ['fields.a = { from = "a", as = "has", contain = "x" }', 'unknown key "contain"'],
  ['fields.a = { from = "a", required = "yes" }', "must be true or false"],
  ['fields.a = { from = "a", source = "info" }', 'unknown source "info"'],
  ['fields.a = { each = "a" }', 'needs a "model"'],
  ['fields.a = { model = "m" }', "cycle of models: m → m"],
  ['fields.a = "a["', 'field "a": '],
  ['fields.a = "css:{{x}}"', 'the parameter "x" has no value'],
  ['fields = { a = "a", _a = "a" }', "steps would see both"],
  ['blocks = ["prcing"]', 'unknown model "prcing"'],
  ['blocks = [{ model = "pricing", params = { digit = 1 } }]', 'unknown parameter "digit"'],
  ['blocks = ["pricing"]\nprocess = [{ name = "discont", use = false }]', 'unknown process step "discont"'],
  ['process = [{ use = "json" }]', "belongs in prepare"],
  ['process = [{ use = "compute", from = "a[", into = "b" }]', "process step 1: "],
  ['process = [{ use = "validate", schema = "none.json" }]', "no such file"],
  ['prepare = [{ use = "replace", pattern = "(" }]', "must be a regular expression"],
])("%j is refused before it runs", async (toml, message) => {
  await expect(load(toml + PRICING)).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringContaining(message),
  });
});

describe("parsers read what a person sees", () => {
  const PAGE = `<div id=d><p>Nice<ul><li>Color: Black<li>Size: XL</ul><p class=ad>Buy</div><a href="x?a=1&amp;b">go</a>
<input checked value=""><input checked=checked><p id=a>$19<sup>99</sup><p id=b><b>1.299</b><sup class=c>50</sup> €`;
  const FEED = `<?xml version="1.0"?><rss><link>http://h/?a=1&amp;b</link><spec><a>Color: Red</a><b>Size: L</b></spec>
<about><![CDATA[<p>Nice</p><p>Warm</p>]]></about><about>&lt;p&gt;One&lt;/p&gt;Two</about></rss>`;

  test.each([
    ['from = "css:#d::text", as = "feature", key = "color"', PAGE, "Black"],
    ['from = "css:#d::text", as = "description", remove = ".ad"', PAGE, "Nice. Color: Black. Size: XL."],
    ['from = "css:a", as = "url"', PAGE, "http://h/a/x?a=1&b"],
    ['from = "css:input::attr(checked)-items", as = "bool"', PAGE, [true, true]],
    ['from = "css:input::attr(value)", as = "bool"', PAGE, false],
    ['from = "css:#a, #b::items", as = "price"', PAGE, [19.99, 1299.5]],
    ['from = "css:link", as = "url"', FEED, "http://h/?a=1&b"],
    ['from = "css:spec", as = "feature"', FEED, { Color: "Red", Size: "L" }],
    ['from = "css:about::text-items", as = "description"', FEED, ["Nice. Warm.", "One. Two."]],
  ])("%s", async (field, body, expected) => {
    expect(await extract(`fields.a = { ${field} }`, body)).toEqual({ a: expected });
  });
});
