import { expect, test } from "bun:test";
import * as lodash from "es-toolkit/compat";
import * as fc from "fast-check";
import plugin from "../../../plugins/lodash/index.ts";
import { failure, search } from "../jmespath/search.ts";

const USERS = { a: { age: 41, tags: [] }, b: { age: 36, tags: ["x"] }, c: { age: 0, tags: [] } };
const NAMES = Object.keys(plugin.functions);

test.each([
  ["_findKey(@, &age < `40`)", "b"],
  ["_findKey(@, &age > 99)", null],
  ["_findKey(@, {age: 0})", "c"],
  ["toJSON(_zip(`[1, 2]`, ['a']))", '[[1,"a"],[2,null]]'],
  ["_chunk(range(3), 2)", [[0, 1], [2]]],
  ["_map(@, 'age')", [41, 36, 0]],
  ["_sortBy(@, &age)[*].age", [0, 36, 41]],
  ["_orderBy(@, ['age'], ['desc'])[*].age", [41, 36, 0]],
  ["_filter(@, &tags)[*].age", [36]],
  ["length(_filter(@, &age))", 3],
  ["_mapValues(@, &age + $.a.age)", { a: 82, b: 77, c: 41 }],
  ["_reduce(range(5), &[0] + [1], 10)", 20],
  ["_zipWith(range(2), range(5, 7), &sum(@))", [5, 7]],
  ["_uniqWith(range(4), &[0] % 2 == [1] % 2)", [0, 1]],
  ["_countBy(['constructor', 'a', 'a'], &@)", { constructor: 1, a: 2 }],
  ["_set(a, 'tags[0].values.x', 1).tags", [{ values: { x: 1 } }]],
  ["_zipObjectDeep(['a.b[0]', 'a.c'], range(2))", { a: { b: [0], c: 1 } }],
  ["_omit(a, 'tags')", { age: 41 }],
  ["_pick(@, ['a.age', 'z'])", { a: { age: 41 } }],
  ["[_merge(a, b).age, a.age, a.tags]", [36, 41, []]],
  ["[_toString(a.age), _toString(b.tags)]", ["41", "x"]],
  ["_mergeWith(a, b)", { age: 36, tags: ["x"] }],
  ["_mergeWith({n: 1}, {n: 2}, &sum(@))", { n: 3 }],
  ["_unzipWith([range(2), range(5, 7)], &sum(@))", [5, 7]],
  ["[_unset(a, 'tags'), a]", [{ age: 41 }, { age: 41, tags: [] }]],
  ["[_assignIn(a, b).age, a.age]", [36, 41]],
  ["_camelCase('content-type')", "contentType"],
  ["[_get(@, 'constructor'), _get(@, 'constructor.constructor'), _get(@, 'z', 7)]", [null, null, 7]],
])("%s", async (expression, expected) => {
  expect(await search(expression, USERS)).toEqual(expected);
});

test("every allowed name is a function of the library, and none runs a string", async () => {
  expect(NAMES.filter((name) => !(name.slice(1) in lodash))).toEqual([]);
  for (const name of ["_template", "_invoke", "_invokeMap", "_result", "_method", "_attempt"])
    expect((await failure(`${name}(@, 'a')`)).kind).toBe("unknown-function");
});

test.each([
  ["_chunk('abc')", "invalid-type"],
  ["_chunk()", "invalid-arity"],
  ["_range(1e12)", "invalid-value"],
  ["_times(1e12)", "invalid-value"],
  ["_set(@, 'a.tags[999999999]', 1)", "invalid-value"],
  ["_set(@, 'toString.x', 1)", "invalid-value"],
  ["_omit(@, 'constructor.keys')", "invalid-value"],
  ["_unset(@, 'constructor.keys')", "invalid-value"],
  ["_zipObjectDeep(['a[0]', 'a.push.x'], range(2))", "invalid-value"],
])("%s is an error", async (expression, kind) => {
  expect((await failure(expression, USERS)).kind).toBe(kind);
});

test("no function changes its input or JavaScript's own objects, or gives anything but JSON", async () => {
  const shared = [Object, Object.prototype, Array.prototype, {}.toString, [].push, Function.prototype];
  const snapshot = () => shared.map((each) => Object.getOwnPropertyNames(each).join());
  const before = snapshot();
  const pool = [
    ...["[3, 1, [2], 1]", '[{"a": [1]}, {"a": [2]}]', '{"a": {"b": [1]}}', '{"a": {"c": 2}}', "1", '"a.b"'],
    ...['"toString.x"', '["constructor.prototype.x"]', '"__proto__.x"', '["__proto__", "toString"]'],
    '{"__proto__": {"x": 1}, "toString": {"x": 1}, "constructor": {"prototype": {"x": 1}}}',
  ].map((text) => JSON.parse(text));
  const original = JSON.stringify(pool);
  const argument = fc.constantFrom(...pool.map((_, index) => `$[${index}]`), "&@", "&$[2]");
  const calls = await fc.sample(fc.array(argument, { minLength: 1, maxLength: 3 }), { seed: 1, numRuns: 90 });
  let succeeded = 0;
  for (const name of NAMES) {
    for (const args of calls) {
      const expression = `${name}(${args})`;
      const result = await search(expression, pool).catch((error) => {
        if (!error.message.startsWith("invalid-")) throw error;
      });
      if (result === undefined) continue;
      succeeded++;
      const isJson = Bun.deepEquals(result, JSON.parse(JSON.stringify(result)), true) || result === 0;
      expect({ expression, isJson, pool: JSON.stringify(pool) }).toEqual({
        expression,
        isJson: true,
        pool: original,
      });
    }
  }
  expect(succeeded).toBeGreaterThan(1000);
  expect(snapshot()).toEqual(before);
});
