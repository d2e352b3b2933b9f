import { expect, test } from "bun:test";
import { startsInData } from "../../../plugins/graphql/data-root.ts";

const RESULT = { data: { users: [], length: 1 } };

test.each(["users[?age > `25`]", "length(users)", "{data: users[0].data}", '"users"', "jmespath:users"])(
  "%s starts in data",
  (expression) => expect(startsInData(expression, RESULT)).toBe(true),
);

test.each([
  "data.users",
  "data | users",
  "{users: data.users}",
  "length(data.users)",
  "errors || users",
  "*.users",
  "@",
  "contains(keys(@), 'users')",
  "regex:users",
  "$(grep users)",
])("%s starts at the top", (expression) => expect(startsInData(expression, RESULT)).toBe(false));
