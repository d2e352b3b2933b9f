import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { failure, search } from "../jmespath/search.ts";

const base64url = (value: unknown) => Buffer.from(JSON.stringify(value)).toString("base64url");
const DATA = {
  s: "subject string",
  big: 9007199254740993n,
  jwt: `${base64url({ alg: "HS256" })}.${base64url({ sub: "é?>" })}.c2ln`,
  rows: [{ k: "a", n: 1 }, { k: "__proto__", n: 1 }, { k: "a", n: null }, {}],
};

test.each([
  ["if(s, 'y', 'n')", "y"],
  ["if(`[]`, 'y', 'n')", "n"],
  ["if(0, 'y', 'n')", "y"],
  ["if(nothing, 'y')", null],
  ["if(nothing, length(nothing), 0)", 0],
  ["range(3)", [0, 1, 2]],
  ["range(1, 5)", [1, 2, 3, 4]],
  ["range(1, 3, 'item_')", ["item_1", "item_2"]],
  ["range(5, 1)", []],
  ["zip(`[1, 2, 3]`, ['a', 'b']) | toJSON(@)", '[[1,"a"],[2,"b"]]'],
  ['to_object(`[["a", 1], [2, null]]`)', { a: 1, 2: null }],
  ['keys(from_items(`[["__proto__", 1]]`))', ["__proto__"]],
  ["items({a: s})", [["a", "subject string"]]],
  ["entries(['x'])", [["0", "x"]]],
  ['flatMapValues(`{"a": [1, [2]], "b": 3}`) | toJSON(@)', '[["a",1],["a",[2]],["b",3]]'],
  ["group_by(rows, &k) | [keys(@), a[*].n]", [["a", "__proto__"], [1]]],
  ['groupBy(rows, &n) | [keys(@), length("null")]', [["1", "null"], 2]],
  ["length(groupBy(rows, 'n').\"null\")", 1],
  ['uniq(`[1, "1", 1, {"a": 1, "b": 2}, {"b": 2, "a": 1}]`)', [1, "1", { a: 1, b: 2 }]],
  ['combine(`[{"a": 1}, {"b": 2}]`, {a: 3})', { a: 3, b: 2 }],
  ['json_serialize(`{"b": [{"z": 1, "a": 2}], "2": 0, "10": 0}`)', '{"10":0,"2":0,"b":[{"a":2,"z":1}]}'],
  ["json_serialize({n: big})", '{"n":9007199254740993}'],
  ["toJSON({b: 1, a: big})", '{"b":1,"a":9007199254740993}'],
  ["json_parse('[9007199254740993]')", [9007199254740993n]],
  ["fromJSON('{\"a\": 1}').a", 1],
  ["sha256('abc')", "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"],
  ["substring(sha512('abc'), 1, 32)", "ddaf35a193617abacc417349ae204131"],
  ["base64_encode('é?>')", "w6k/Pg=="],
  ["[base64_decode('w6k/Pg=='), base64_decode('w6k_Pg')]", ["é?>", "é?>"]],
  ["jwt_decode(jwt)", { sub: "é?>" }],
  ["jwt_decode(join(' ', ['Bearer', jwt]), 'header').alg", "HS256"],
  ["uuid('www.example.com', '6ba7b810-9dad-11d1-80b4-00c04fd430c8')", "2ed6657d-e927-568b-95e1-2665a8aea6a2"],
  ["uuid('www.example.com', 'dns')", "2ed6657d-e927-568b-95e1-2665a8aea6a2"],
  ["uuid('a') == uuid('a', '00000000-0000-0000-0000-000000000000')", true],
  ["uuid() != uuid() && regex_test('/^.{14}4.{4}[89ab].{16}$/', uuid())", true],
  ["regex_test('/^SUB/i', s)", true],
  ["regex_match('/(x)?(s\\w+)$/', s)", ["string", null, "string"]],
  ["regex_match('/x/', s)", null],
  ["regex_match_all('/(\\w)=(\\d)/', 'a=1 b=2')[*][2]", ["1", "2"]],
  ["regex_replace('/s(.)/', '$1', s)", "ubject string"],
  ["regex_replace('/s/g', '', s)", "ubject tring"],
  ["[mean(`[1, 2]`), median(`[10, 9, 2]`), median(`[4, 2, 1, 3]`)]", [1.5, 9, 2.5]],
  ["[mean(`[]`), median(`[]`), mode(`[]`), mode(`[1, 2]`)]", [null, null, null, null]],
  ["[mode(`[11, 11, 9, 9, 1]`), mode(`[4]`)]", [[9, 11], [4]]],
  [
    "[toFixed(123.456, 2), toFixed(big, 1), toFixed(big, 0)]",
    ["123.46", "9007199254740993.0", "9007199254740993"],
  ],
  ["[formatNumber(512, 0, 'byte'), formatNumber(1, 2, 'byte')]", ["512 bytes", "1 byte"]],
  ["toJSON({a: [big]}, null, 2)", '{\n  "a": [\n    9007199254740993\n  ]\n}'],
  [
    "toJSON({a: {a: 1, c: 2}, b: 3, c: 4}, ['b', 'a'], '--')",
    JSON.stringify({ a: { a: 1 }, b: 3 }, ["b", "a"], "--"),
  ],
  ["formatNumber(123456789, 2, 'base')", "123.46 Mbases"],
  ["[formatNumber(1000, 0, 'base'), formatNumber(1000.1, 0, 'base')]", ["1 kbase", "2 kbases"]],
  ["[formatNumber(0, 2, 'foo'), formatNumber(123.45, 1, '')]", ["0 foos", "123.5"]],
  ["[mod(27, 2), divide(27, 2), mod(big, 10)]", [1, 13.5, 3]],
  [
    "[split(' ', s), split('', 'a😀')]",
    [
      ["subject", "string"],
      ["a", "😀"],
    ],
  ],
  [
    "format('$\u007ba} $\u007bb}$\u007bc} $\u007bd}', {a: '$\u007bb} $&', b: 1, c: null})",
    "$\u007bb} $& 1 $\u007bd}",
  ],
  ["[upper('é'), toUpperCase('a'), lower('É'), toLowerCase('A')]", ["É", "A", "é", "a"]],
  ["[trim(' a\n'), trim_left(' a '), trim_right(' a '), trim('  ')]", ["a", "a ", " a", ""]],
  ["[acfTrim('-]a^', '^]-'), acfTrimLeft('0010', '0'), acfTrimRight('0100', '0')]", ["a", "10", "01"]],
  ["[pad_left('😀', 3, '-'), pad_right('a', 2), pad_left('abc', 2)]", ["--😀", "a ", "abc"]],
  ["[find_first(s, 's'), find_first(s, 's', 1), find_first(s, 'string', -99, 100)]", [0, 8, 8]],
  ["[find_first(s, 'string', 0, 13), find_first(s, ''), find_first('😀a', 'a')]", [null, null, 1]],
  ["[find_last(s, 's'), find_last(s, 's', 0, 7), find_last(s, 'string', 9)]", [8, 0, null]],
  ["[replace('aabaaab', 'aa', '$&'), replace('aabaaab', 'aa', '-', 1)]", ["$&b$&ab", "-baaab"]],
  ["replace('aab', 'a', '-', 0)", "aab"],
  ["[substring('😀abc', 2, 2), acfSubString('abc', 1, 9), substring('abc', 3)]", ["ab", "abc", "c"]],
  ["acfCountDateDiff('2024-01-01', '2024-01-10', 'day')", 9],
  ["date_diff('2024-01-20', '2024-01-01', 'weeks')", -2],
  ["date_diff('2024-01-31', '2024-02-29', 'month')", 1],
  ["date_diff('2024-01-15', '2024-02-14', 'Months')", 0],
  ["date_diff('2000-06-15', '2024-06-14', 'years')", 23],
  ["date_diff('2024-01-01', '2024-01-01', 'year')", 0],
  ["date_diff('2024-01-01T12:00:00Z', '2024-01-02T12:30:00+01:00', 'days')", 0],
  [
    "[date_add('2024-01-31', 1, 'month'), acfDateAdd('2024-02-29', -1, 'years')]",
    ["2024-02-29", "2023-02-28"],
  ],
  ["date_add('2024-12-31T23:30:00-05:00', 1, 'week')", "2025-01-07T23:30:00-05:00"],
])("%s", async (expression, expected) => {
  expect(await search(expression, DATA)).toEqual(expected);
});

test.each([
  ["if(s)", "invalid-arity", "2 to 3"],
  ["if(s, &s)", "invalid-type", "reference"],
  ["range(1.5)", "invalid-value", "whole number"],
  ["range(1e12)", "invalid-value", "limit of 10,000,000"],
  ["pad_left(s, 1e12)", "invalid-value", "limit of 10,000,000"],
  ["pad_left(s, 20, '--')", "invalid-value", "one character"],
  ["to_object(`[[1]]`)", "invalid-type", "item 0"],
  ["group_by(rows, &n)", "invalid-type", "string or null"],
  ["combine(`[1]`)", "invalid-type", "only objects"],
  ["json_parse('{')", "invalid-value", "json_parse()"],
  ["base64_decode('a b!')", "invalid-value", "not base64"],
  ["base64_decode('/w==')", "invalid-value", "not UTF-8"],
  ["jwt_decode('a.b')", "invalid-value", "three parts"],
  ["uuid('a', 'b')", "invalid-value", "namespace"],
  ["regex_test(s, '/a/')", "invalid-value", "pattern comes first"],
  ["regex_test('/(/', s)", "invalid-value", "regular expression"],
  ["divide(1, 0)", "invalid-value", "zero"],
  ["substring(s, 0, 1)", "invalid-value", "1 or more"],
  ["date_add('2023-02-29', 1, 'day')", "invalid-value", "no such date"],
  ["date_add('01/02/2024', 1, 'day')", "invalid-value", "2024-01-31"],
  ["date_add('2024-01-01', 1, 'fortnight')", "invalid-value", "day, week, month or year"],
  ["upper(1)", "invalid-type", "needs string but got number"],
])("%s is an error", async (expression, kind, words) => {
  expect(await failure(expression, DATA)).toMatchObject({ kind, message: expect.stringContaining(words) });
});

test("date_diff undoes date_add", async () => {
  const date = fc.date({ min: new Date("1900-01-01"), max: new Date("2100-01-01"), noInvalidDate: true });
  const unit = fc.constantFrom("day", "week", "month", "year");
  await fc.assert(
    fc.asyncProperty(date, fc.integer({ min: -99, max: 99 }), unit, async (from, n, unit) => {
      const data = { from: from.toISOString(), n, unit };
      expect(await search("date_diff(from, date_add(from, n, unit), unit)", data)).toBe(n);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("encodings round-trip", async () => {
  const expression =
    "base64_decode(base64_encode(text)) == text && json_parse(json_serialize(value)) == value";
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: "binary" }), fc.jsonValue(), async (text, value) => {
      expect(await search(expression, { text, value })).toBe(true);
    }),
    { seed: 1 },
  );
});
