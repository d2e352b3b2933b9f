import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { getOperationAST, parse } from "graphql";
import { operationType } from "../../../plugins/graphql/operation.ts";

const DEFINITIONS = [
  "query A { subscription }",
  'query subscription($a: I = { b: "}" }) @mutation { a(b: """ \\""" { """) }',
  "# subscription {\nmutation B { a { b } }",
  "subscription C($query: Int) { ...F }",
  "subscription query @live { a }",
  "fragment F on subscription { a }",
];

test("an operation's type is what the reference parser finds", () => {
  const names = fc.constantFrom("A", "B", "C", "F", "query", "subscription");
  const property = fc.property(fc.shuffledSubarray(DEFINITIONS, { minLength: 1 }), names, (parts, name) => {
    const text = parts.join("\n");
    expect(operationType(text, name)).toBe(getOperationAST(parse(text), name)?.operation);
  });
  fc.assert(property, { seed: 1 });
});

test("with no name it is the first operation's", () => {
  expect(operationType("{ subscription }")).toBe("query");
  expect(operationType("fragment F on T { a } subscription{ ...F }")).toBe("subscription");
});
