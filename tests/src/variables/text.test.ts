import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { escapeTemplate, isSecretName, parseTemplate, SourceFile, UsageError } from "hail/plugin";
import { escapeFor } from "../../../src/variables/escape.ts";
import { SecretSet } from "../../../src/variables/secrets.ts";
import { parseEnvFile } from "../../../src/workspace/env-file.ts";

const options = { seed: 11, numRuns: 1000 };
const awkward = fc.string({ unit: fc.constantFrom(..."ab{}\\$()\"' &=+?#/\né😀") });

test("escaped text reads back as itself", () => {
  const property = fc.property(awkward, fc.boolean(), (text, commands) => {
    expect(parseTemplate(escapeTemplate(text, { commands }), { commands })).toEqual(text ? [text] : []);
  });
  fc.assert(property, options);
});

test("a value comes out of JSON, a form and a query as it went in", () => {
  const property = fc.property(awkward, (text) => {
    const nested = { text: `<${text}`, parts: ["<", { text }] };
    expect(JSON.parse(escapeFor("json", ['{"a\\"":"', { text }, '","b":"', nested, '"}']))).toEqual({
      'a"': text,
      b: `<${text}`,
    });
    expect([...new URLSearchParams(escapeFor("form", ["a=", { text }, "&b=1"]))]).toEqual([
      ["a", text],
      ["b", "1"],
    ]);
    expect([...new URL(escapeFor("url", ["http://h/x", "?a=", { text }, "&b=1"])).searchParams]).toEqual([
      ["a", text],
      ["b", "1"],
    ]);
  });
  fc.assert(property, options);
});

const readEnv = (text: string) => Object.fromEntries(parseEnvFile(new SourceFile(".env", text), () => {}));

test("an env file's lines", () => {
  const text = `# c\nexport A=1\n B = two words # c\nC="a\\"b\\n#"\nD='{{x}}\\n'\nE=a#b\nF= # c\nG="x\r\ny"\nH=a=b\nnonsense`;
  expect(readEnv(text)).toEqual({
    A: "1",
    B: "two words",
    C: 'a"b\n#',
    D: "\\{{x}}\\n",
    E: "a#b",
    F: "",
    G: "x\ny",
    H: "a=b",
  });
});

test("any env file gives values or an error with a position, and never shows the line", () => {
  const property = fc.property(awkward, (text) => {
    try {
      readEnv(`A=${text}`);
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
      expect(error.position).toMatchObject({ file: ".env", text: undefined });
    }
  });
  fc.assert(property, options);
});

test.each([1, 100])("a secret is masked in its encoded forms, among %d", (count) => {
  const property = fc.property(awkward, fc.string({ maxLength: 5 }), (tail, before) => {
    const [secret, secrets] = [`QZXJKW${tail}`, new SecretSet()];
    for (let index = 1; index < count; index++) secrets.add(`${index}-another`);
    secrets.add(secret);
    for (const form of [
      secret,
      encodeURIComponent(secret),
      JSON.stringify(secret).slice(1, -1),
      new URLSearchParams({ "": secret }).toString().slice(1),
    ]) {
      expect(secrets.mask(`<${form}>`)).toBe("<****>");
    }
    expect(secrets.mask(Buffer.from(`${before}${secret}!`).toString("base64"))).toContain("****");
  });
  fc.assert(property, { ...options, numRuns: 40 });
});

test("names that are secret, and names that only look it", () => {
  const names = [
    "API_KEY",
    "accessToken",
    "x-api-key",
    "db.password",
    "clientSecret",
    "keyword",
    "tokenUrl",
    "monkey",
    "author",
  ];
  expect(names.filter(isSecretName)).toEqual(names.slice(0, 5));
});

test.each([
  '{"user": "me", "password": "hunter22"}',
  '{"password": 22222222, "max_tokens": 100000}',
  '{"body": "{\\"password\\":\\"hunter22\\"}"}',
  '{"query": "mutation { login(password: \\"hunter22\\") }"}',
  "user%5Bpassword%5D=hunter22&user[name]=me",
  "http://h/#access_token=hunter22",
  '<wsse:Password Type="text">hunter22</wsse:Password>',
])("a field that is named like a secret is found in %s", (text) => {
  const secrets = new SecretSet();
  secrets.learnFields(text);
  expect(secrets.mask(text)).toBe(text.replace(/hunter22|22222222/, "****"));
});

test("a secret that a message cut short is still masked", () => {
  const secrets = new SecretSet();
  secrets.add("0123456789abcdef");
  expect(secrets.mask("got 0123456789… and 0123456789.")).toBe("got ****… and 0123456789.");
});

test("a body with very many values is escaped in one pass", () => {
  const repeat = (...fragments) => Array(100_000).fill(fragments).flat();
  expect(escapeFor("json", repeat('"', { text: '"' }, '",'))).toBe('"\\"",'.repeat(100_000));
  expect(escapeFor("form", repeat("a=", { text: "&" }, "&"))).toBe("a=%26&".repeat(100_000));
});

test("cookies are masked however short, and with no name too", () => {
  const headers = [
    ["Cookie", "a=1; b=x=y;nameless"],
    ["Set-Cookie", "a=1; Path=/"],
    ["Set-Cookie", "nameless; Path=/"],
  ];
  expect(new SecretSet().maskHeaders(headers).map(([, value]) => value)).toEqual([
    "a=****; b=****;****",
    "a=****; Path=/",
    "****; Path=/",
  ]);
});
