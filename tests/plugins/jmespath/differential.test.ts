import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { HailError } from "hail/plugin";
import { search as reference } from "jmespath";
import { search } from "./search.ts";

// The generators stay clear of the package's known faults: it sorts numbers as text, orders values of any
// type, reads inherited keys, counts UTF-16 units, compares list items by identity in contains(),
// projects with * over lists and strings, reads !a.b as (!a).b, and fails on an argument that starts with @.

const key = fc.constantFrom("a", "b", "c");
const scalar = fc.constantFrom(null, true, false, 0, 1, -2, 2.5, "", "a", "ab");
const { document } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 4 }, scalar, tie("document"), tie("list"), tie("list")),
  list: fc.array(tie("value"), { maxLength: 4 }),
  document: fc.record({ a: tie("value"), b: tie("value"), c: scalar }),
}));

const joined = (...parts: (string | fc.Arbitrary<unknown>)[]) =>
  fc
    .tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)))
    .map((all) => all.join(""));
const bound = fc.constantFrom("", -9, -2, -1, 0, 1, 2, 9);
const literal = scalar.map((value) => `\`${JSON.stringify(value)}\``);

const { expression } = fc.letrec((tie) => {
  const inner = tie("expression");
  const size = joined("length(to_array(", inner, "))");
  return {
    step: fc.oneof(
      { maxDepth: 3, depthIdentifier: "query" },
      joined(".", key),
      joined("[", fc.integer({ min: -3, max: 3 }), "]"),
      fc.constantFrom("[*]", "[]"),
      joined("[", bound, ":", bound, fc.constantFrom("", ":", ":2", ":-1", ":-2"), "]"),
      joined("[?", inner, "]"),
      joined(".[", inner, ", ", inner, "]"),
      joined(".{x: ", inner, ', "a": ', inner, "}"),
    ),
    path: joined(
      key,
      fc.array(tie("step"), { maxLength: 3 }).map((steps) => steps.join("")),
    ),
    expression: fc.oneof(
      { maxDepth: 3, depthIdentifier: "query" },
      key,
      { weight: 5, arbitrary: tie("path") },
      literal,
      joined(inner, fc.constantFrom(" | ", " || ", " && ", " == ", " != "), inner),
      joined("(", size, fc.constantFrom(" < ", " <= ", " > ", " >= "), size, ")"),
      joined("(!(", inner, "))"),
      joined("(", inner, ")", tie("step")),
      joined("{a: ", inner, ", b: ", inner, "}.*"),
      joined(fc.constantFrom("type", "to_string", "to_array", "not_null"), "(", inner, ")"),
      joined("reverse(to_array(", inner, "))"),
      joined("map(&", inner, ", to_array(", inner, "))"),
      joined("sort_by(to_array(", inner, "), &type(@))"),
      joined("join('-', sort(map(&type(@), to_array(", inner, "))))"),
    ),
  };
});

test("gives what the jmespath package gives", async () => {
  let notNull = 0;
  await fc.assert(
    fc.asyncProperty(expression, document, async (text, generated) => {
      const data = JSON.parse(JSON.stringify(generated));
      const expected = reference(structuredClone(data), text);
      if (expected !== null) notNull++;
      expect(await search(text, data)).toEqual(expected);
    }),
    { seed: 1, numRuns: 2500 },
  );
  expect(notNull).toBeGreaterThan(1000);
});

test("any run of tokens gives a result or an error of a known kind", async () => {
  const tokens = fc.constantFrom(
    ..."a \"b\" 'c' `1` 1 -1 2.5 . * [ ] [? [] ( ) { } , : :: | || && & ! == < = @ $ + - / keys sum( \\ ' true".split(
      " ",
    ),
    " ",
  );
  await fc.assert(
    fc.asyncProperty(fc.array(tokens, { maxLength: 7 }), async (parts) => {
      // The leading @ keeps a prefix such as `a:` from choosing another language.
      const outcome = await search(`@ | ${parts.join("")}`, { a: [1], b: { a: 2 } }).catch((error) => error);
      if (!(outcome instanceof Error)) return expect(outcome).toBeDefined();
      expect(outcome).toBeInstanceOf(HailError);
      expect(outcome.message).toMatch(/^(syntax|invalid-(type|value|arity)|unknown-function): .*column \d+$/);
    }),
    { seed: 1, numRuns: 4000 },
  );
});
