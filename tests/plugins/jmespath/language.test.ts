import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { Content, parseJson, stringifyJson } from "hail/plugin";
import { failure, host, search } from "./search.ts";

const DATA = parseJson(`{
  "n": 16, "ok": true, "true": "a key", "content-type": "x", "brand": {"a": 1, "b": 2},
  "rows": [{"name": "x", "stock": 10, "on": "2024-03-01"}, {"name": "y", "stock": 9, "on": "2023-12-31"}],
  "ids": [9007199254740993, 9007199254740992, 5]
}`);

/** Results as JSON text, so that every digit counts. */
const gives = (cases: [string, string][]) =>
  test.each(cases)("%s", async (expression, expected) => {
    expect(stringifyJson(await search(expression, DATA))).toBe(expected);
  });

describe("where the jmespath package goes wrong", () =>
  gives([
    ["sort(`[10, 9, 2]`)", "[2,9,10]"],
    ["[constructor, brand.toString, __proto__, rows.length]", "[null,null,null,null]"],
    ["merge({__proto__: n}, `{}`)", '{"__proto__":16}'],
    ["[length('a😀'), reverse('a😀')]", '[2,"😀a"]'],
    ["sort(['😀', '\uff5e'])", '["\uff5e","😀"]'],
    ["'a\\'b\\'c'", "\"a'b'c\""],
    ['`"a\\`b\\`c"`', '"a`b`c"'],
    ["rows | [length(@[0]), length(@[1].name), (@[0].stock)]", "[3,1,10]"],
    ["contains(rows[*].{s: stock}, {s: 9})", "true"],
    ["[n < 'a', `null` < n, rows > rows]", "[null,null,null]"],
    ["[!brand.a, !brand.z]", "[false,true]"],
    ["rows[?stock\r\n>\t9].name", '["x"]'],
    ["[to_number(''), to_number('0x10'), to_number('007'), to_number('1e999')]", "[null,null,7,null]"],
  ]));

describe("what other implementations allow", () =>
  gives([
    ["rows[?on > '2024-01-01'].name", '["x"]'],
    ["[`active`, `2024-01-01`, ``]", '["active","2024-01-01",""]'],
  ]));

describe("big integers", () =>
  gives([
    ["ids[0]", "9007199254740993"],
    ["sort(ids)", "[5,9007199254740992,9007199254740993]"],
    ["sort_by(ids, &@)[-1]", "9007199254740993"],
    ["[max(ids), type(ids[0]), to_string(ids[0])]", '[9007199254740993,"number","9007199254740993"]'],
    ["ids[?@ == 9007199254740993]", "[9007199254740993]"],
    ["ids[?@ > `9007199254740992`]", "[9007199254740993]"],
    ["[sum(ids), ids[0] - ids[1], 9007199254740991 + 2]", "[18014398509481990,1,9007199254740993]"],
    [
      "[ids[0] * 3 / 3, abs(0 - ids[0]), floor(ids[0])]",
      "[9007199254740993,9007199254740993,9007199254740993]",
    ],
    ["to_number('-9007199254740993')", "-9007199254740993"],
    ["1e23 == 100000000000000000000000", "true"],
  ]));

describe("sugar", () =>
  gives([
    ["16 + 26", "42"],
    ["[1 + 2 * 3, (1 + 2) * 3, 10 - 3 - 2, 7 / 2, 7 % 4, 1 - -1]", "[7,9,5,3.5,3,2]"],
    ["rows[?stock * 2 > $.n + 3].name", '["x"]'],
    ["rows[?stock==10].name", '["x"]'],
    ["rows[*].{s: stock + 0.5, one: 1}", '[{"s":10.5,"one":1},{"s":9.5,"one":1}]'],
    ["sort_by(rows, &0 - stock)[0].name", '"x"'],
    ["[sum(brand.*) * 2, length(*)]", "[6,7]"],
    ["[ok == true, false != ok, z == null, z || 0]", "[true,true,true,0]"],
    ["[true, \"true\" == 'a key']", '["a key",true]'],
    ['[\'1 + $\', "content-type", `"a::keys"`]', '["1 + $","x","a::keys"]'],
  ]));

describe("suffixes", () =>
  gives([
    ["brand::keys", '["a","b"]'],
    ["brand::values-json", '"[1,2]"'],
    ["brand::values::str", '"[1,2]"'],
    ["rows::dict(name:stock)", '{"x":10,"y":9}'],
    ["rows[::-1]::dict(name:stock)-keys", '["y","x"]'],
    ["rows[::-1].name", '["y","x"]'],
    ["rows[0].name::str", '"x"'],
    ["rows[0].name::json", '"\\"x\\""'],
    [
      "{b: brand, c: brand, i: ids[0]}::yaml",
      '"b:\\n  a: 1\\n  b: 2\\nc:\\n  a: 1\\n  b: 2\\ni: 9007199254740993\\n"',
    ],
    ["::keys", '["n","ok","true","content-type","brand","rows","ids"]'],
    ["nothing::keys", "null"],
  ]));

test.each([
  ["rows[:::]", "syntax", "column 8", ""],
  ["content-type", "syntax", "column 8", 'quote it: "content-type"'],
  ["brand.größe", "syntax", "column 9", 'quote it: "größe"'],
  ["brand.2fa", "syntax", "column 7", 'quote it: "2fa"'],
  ["n+1", "syntax", "column 2", "a space on each side"],
  ["n -1", "syntax", "column 3", "a space on each side"],
  ["n = 1", "syntax", "column 3", "=="],
  ["rows.0", "syntax", "column 6", "[0]"],
  ["[n ok]", "syntax", '"," or "]"', ""],
  ["n ==\n  'a", "syntax", "line 2, column 3", "close it"],
  ["brand::kyes", "syntax", "a suffix", '"keys"'],
  ["lenght(rows)", "unknown-function", "lenght()", '"length"'],
  ["constructor(rows)", "unknown-function", "constructor()", ""],
  ["z[*].length(a, b)", "invalid-arity", "takes 1 argument, not 2", "length(string|array|object)"],
  ["ok && sum(rows)", "invalid-type", "needs array<number> but got array<object>, at column 7", ""],
  ["sort_by(rows, name)", "invalid-type", "argument 2", "&"],
  ["n + z", "invalid-type", '"+" needs number but got null', ""],
  ["rows::keys", "invalid-type", "::keys", ""],
  ["n / 0", "invalid-value", "zero", ""],
])("%j is an error", async (expression, kind, message, hint) => {
  expect(await failure(expression, DATA)).toEqual({
    kind,
    message: expect.stringContaining(message),
    hint: expect.stringContaining(hint),
  });
});

test.each([
  ["(", ")"],
  ["[", "]"],
  ["not_null(", ")"],
  ["{a: ", "}"],
  ["!", ""],
])("%s may nest 1,000 deep and no more", async (open, close) => {
  const nested = (depth: number) => `${open.repeat(depth)}n${close.repeat(depth)}`;
  expect(await search(nested(1000), DATA)).not.toBeNull();
  for (const depth of [1001, 50_000])
    expect((await failure(nested(depth))).message).toContain("limit of 1,000");
});

describe("a variable's value", () => {
  const filled = async (template: string, value: string, data: unknown = DATA) => {
    const pieces = template
      .split(/(§)/)
      .map((text) => ({ text: text === "§" ? value : text, isValue: text === "§" }));
    return (await host.compile(pieces)).run(Content.of(data));
  };

  test("stays text inside any quotes", async () => {
    const text = fc.string({ unit: fc.constantFrom(..."'\"`\\ a1|\n\0😀") });
    await fc.assert(
      fc.asyncProperty(text, async (value) => {
        const template = '[\'§\', \'<§>\', "§", `"§"`, `{"k": "§"}`.k, `x§`]';
        const expected = [value, `<${value}>`, 7, value, value, `x${value}`];
        expect(await filled(template, value, { [value]: 7 })).toEqual(expected);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test.each([
    ["rows[§].name", "-1", "y"],
    ["n == §", "16", true],
    ["ok == §", "true", true],
    ["§ + 1", "rows[0].stock", 11],
    ["§", "length(rows) > `1`", true],
    ["n == §", "1 || ok", false],
    ["[§]", "007", ["007"]],
    ["[§]", "", [""]],
    ["$.§", "content-type", "x"],
    ["`[§]`", "1", [1]],
    ["`[§]`", "1, 2", ["1, 2"]],
    ["`§`", '{"a": "`"}', { a: "`" }],
  ])("%s with %j", async (template, value, expected) => {
    expect(await filled(template, value)).toEqual(expected);
  });
});

test.each([
  ["to_string(n) > 3", 'to_string(n) is "16", expected > 3 (it is text: use to_number)'],
  ["n == 200", "n is 16, expected 200"],
  ["length(rows) > n", "length(rows) is 2, n is 16"],
  ["ok && n < 3", "n is 16, expected < 3"],
  ["z && length(z) > 0", "z is null"],
  ["n == 1 || brand.a == 2", "n is 16, expected 1; brand.a is 1, expected 2"],
  ["!(n == 16)", "n is 16, expected not 16"],
  ["!contains(rows[*].name, 'x')", 'rows[*].name is ["x","y"]'],
  ["rows | length(@) == $.n", "length(@) is 2, $.n is 16"],
  ["rows[?stock > 99]", "rows[?stock > 99] is []"],
  ["pad_left('', 999, 'x') == 'y'", `pad_left('', 999, 'x') is "${"x".repeat(199)}…, expected "y"`],
])("explains %s", async (expression, expected) => {
  expect((await host.query(expression)).explain(Content.of(DATA))).toBe(expected);
});

test.each([
  ["status == 200 && length(body.users[?a == b]) > 0", ["status", "body"]],
  ["@.status | a", ["status"]],
  ["{a: sort_by(body, &x), b: headers.*}", ["body", "headers"]],
  ["16 + 26", []],
  ["keys(@)", undefined],
  ["*.a", undefined],
  ["a[?b == $.body]", undefined],
])("knows which keys %s reads", async (expression, expected) => {
  expect((await host.query(expression)).reads).toEqual(expected);
});
