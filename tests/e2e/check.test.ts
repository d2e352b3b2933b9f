import { expect, test } from "bun:test";
import { project } from "../support/hail.ts";

const OPEN =
  'url = "{{BASE}}:{{PORT}}/{{id}}"\nheaders."{{name}}" = "{{value}}"\nbodyFile = "{{file}}"\nauth.type = "{{kind}}"';

test("variables that a run may yet be given are no fault", async () => {
  expect(await project({ "api.toml": `[[requests]]\n${OPEN}` }).run(["check"])).toMatchObject({
    code: 0,
    stderr: "",
  });
});

test.each([
  ['model = "nope"', /"nope"/],
  ['query = "a[?"', /api\.toml:6:9/],
  ['dependsOn = "Nobody"', /no request named "Nobody"/],
])("nor do they hide one: %s", async (key, message) => {
  const { code, stderr } = await project({ "api.toml": `[[requests]]\n${OPEN}\n${key}` }).run(["check"]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test('auth of type "none" is valid', async () => {
  expect((await project({ "api.toml": 'url = "http://h"\nauth.type = "none"' }).run(["check"])).code).toBe(0);
});
