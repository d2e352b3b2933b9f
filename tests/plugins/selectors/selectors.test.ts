import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Content, HeaderList } from "hail/plugin";
import { Host } from "../../../src/host/host.ts";

const host = new Host();
const headers = new HeaderList([
  ["Link", "a"],
  ["link", "b"],
  ["Set-Cookie", "sid=old; Path=/"],
  ["Set-Cookie", "sid = a=b== ; Expires=Wed, 21 Oct 2099 07:28:00 GMT"],
  ["Set-Cookie", "empty=; HttpOnly"],
]);

test.each([
  ["header: LINK", "", "a, b"],
  ["header:missing", "", null],
  ["cookie:sid", "", "a=b=="],
  ["cookie:empty", "", ""],
  ["cookie:Path", "", null],
  ["key:a.b c", '{"a.b c":1}', 1],
  ["key:constructor", "{}", null],
  ["key:-1", "[1,9007199254740993]", 9007199254740993n],
  ["regex:\\d+", "a 12 34", "12"],
  ["regex:a(\\d)|b(\\d)::items", "a1 b2", ["1", "2"]],
  ["regex:x::items", "a", null],
  ["regex:(?is)A(.*)C", "a\nc", "\n"],
  ['regex:\\"(?P<id>\\w+)\\"', '"k"', "k"],
  ["regex:\\p{Lu}\\p{Ll}+", "le Éclair", "Éclair"],
])("%s on %j", async (expression, body, expected) => {
  expect(await (await host.query(expression)).run(new Content(body, "", { headers }))).toEqual(expected);
});

test.each(["regex:(", "regex:", "header: "])("%j is refused", async (expression) => {
  await expect(host.query(expression)).rejects.toMatchObject({ exitCode: 2 });
});

test("a variable in a pattern matches only itself", async () => {
  const text = fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom("::items", "(?i)a", "(?P<a>b)", "😀 -"));
  const matchesItself = fc.asyncProperty(text, async (value) => {
    const query = await host.compile([
      { text: "regex:^", isValue: false },
      { text: value, isValue: true },
    ]);
    expect(await query.run(Content.of(`${value}.`))).toBe(value);
    expect(await query.run(Content.of(`\n${value}`))).toBeNull();
  });
  await fc.assert(matchesItself, { seed: 1 });
});
