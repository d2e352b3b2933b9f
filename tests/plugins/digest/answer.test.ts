import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Request } from "hail/plugin";
import { answer, termsOf } from "../../../plugins/digest/answer.ts";
import { parseChallenges } from "../../../plugins/digest/challenges.ts";

async function fieldsFor(challenge: string, username = "Mufasa") {
  const terms = parseChallenges(challenge).map(termsOf).find(Boolean);
  if (!terms) return undefined;
  const request = new Request({ url: "http://www.example.org/dir/index.html" });
  const cnonce = "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ";
  const header = await answer(terms, { username, password: "Circle of Life" }, request, cnonce);
  return Object.fromEntries(parseChallenges(header)[0].parameters);
}

test.each([
  ["MD5", "8ca523f5e9506fed4657c9700eebdbec"],
  ["SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"],
])("the example of RFC 7616, with %s", async (algorithm, response) => {
  const challenge = `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", opaque="o"`;
  expect(await fieldsFor(challenge)).toMatchObject({
    response,
    algorithm,
    qop: "auth",
    nc: "00000001",
    opaque: "o",
  });
});

test("passes over challenges that it cannot answer", async () => {
  const others =
    'Negotiate YII=, Basic realm="Digest nonce=1", Digest nonce="2", algorithm=SHA-1, Digest nonce="3", qop="auth-conf"';
  expect(await fieldsFor(others)).toBeUndefined();
  expect(await fieldsFor(`${others}, digest NONCE=4`)).toMatchObject({ nonce: "4" });
});

test("a name is quoted, or encoded for a server that announces a charset", async () => {
  expect(await fieldsFor('Digest nonce="n"', 'a"b\\é')).toMatchObject({ username: 'a"b\\é' });
  expect(await fieldsFor('Digest nonce="n", charset=UTF-8', "Jäsøn O'Doe")).toMatchObject({
    "username*": "UTF-8''J%C3%A4s%C3%B8n%20O%27Doe",
  });
});

test("any parameters read back as they were written", () => {
  const name = fc.stringMatching(/^[a-z]{1,6}$/);
  fc.assert(
    fc.property(fc.array(fc.tuple(name, fc.dictionary(name, fc.string()))), (challenges) => {
      const written = challenges.map(([scheme, parameters]) => {
        const pairs = Object.entries(parameters).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
        return `${scheme} ${pairs.join(" , ")}`;
      });
      const read = parseChallenges(written.join(", "));
      expect(read.map(({ scheme, parameters }) => [scheme, Object.fromEntries(parameters)])).toEqual(
        challenges,
      );
    }),
    { seed: 7, numRuns: 200 },
  );
});
