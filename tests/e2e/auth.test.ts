import { afterAll, describe, expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { project } from "../support/hail.ts";
import { recorder, type Seen } from "../support/recorder.ts";
import { available, httpbin } from "../support/servers.ts";

const run = (file: string, flags: string[] = [], env = {}) =>
  project({ "api.toml": file }).run(["run", "api.toml", "--all", ...flags], { env });

describe("apiKey", () => {
  test("goes in a header by default", async () => {
    using server = await recorder();
    await run(`url = "${server.url}"\nauth = { type = "apiKey", name = "X-Key", value = "a b&c" }`);
    expect([server.last.header("x-key"), server.last.target]).toEqual(["a b&c", "/"]);
  });

  test("goes in the query, leaves the rest as written, and is masked", async () => {
    using server = await recorder();
    const { stderr } = await run(
      `url = "${server.url}/a/../b?q='x'+%7e&k=old&flag"
      auth = { type = "apiKey", in = "query", name = "k", value = "a b&c=é" }`,
      ["-v"],
    );
    expect(server.last.target).toBe("/a/../b?q='x'+%7e&flag&k=a%20b%26c%3D%C3%A9");
    expect(stderr).toContain("&k=****");
  });
});

test("auth comes from the request, its file, or the profile, and none turns it off", async () => {
  using server = await recorder();
  const key = (value: string) => `auth = { type = "apiKey", name = "X-Key", value = "${value}" }`;
  const request = `[[requests]]\nurl = "${server.url}"`;
  const work = project({
    "hail.toml": `[profiles.dev]\n${key("profile")}`,
    "a.toml": `${request}\n${request}\nauth = { type = "none" }`,
    "b.toml": `[defaults]\n${key("file")}\n${request}\n${request}\n${key("request")}`,
  });
  for (const file of ["a.toml", "b.toml"]) await work.run(["run", file, "--all", "-p", "dev"]);
  expect(server.seen.map((seen) => seen.header("x-key"))).toEqual(["profile", undefined, "file", "request"]);
});

test.each([
  ['type = "apiKey", name = "k"', 'apiKey auth needs "value"'],
  ['type = "apiKey", name = "k", value = "v", in = "qeury"', 'did you mean "query"?'],
  ['type = "digest", usernme = "u"', 'did you mean "username"?'],
  ['type = "bearer", token = { a = 1 }', 'needs text for "token"'],
  ['type = "aws", region = "r", service = "s"', "or set AWS_ACCESS_KEY_ID"],
  ['type = "aws", accessKeyId = "a", secretAccessKey = "b", region = "r"', 'aws auth needs "service"'],
  ['type = "oauth2", clientId = "c"', 'needs "tokenUrl" for the client_credentials grant'],
  ['type = "oauth2", clientId = "c", tokenUrl = "file:///token"', "it must be an http or https URL"],
  ['type = "oauth2", grant = "implicit"', "use one of: client_credentials, password"],
])("a mistake in { %s } is named, and nothing is sent", async (table, message) => {
  using server = await recorder();
  const { code, stderr } = await run(`url = "${server.url}"\nauth = { ${table} }`);
  expect([code, server.seen]).toEqual([2, []]);
  expect(stderr).toContain(message);
  expect(stderr).toContain("api.toml:2:");
});

describe("redirects", () => {
  test.each([
    'type = "bearer", token = "hush-hush"',
    'type = "apiKey", name = "X-Tenant", value = "hush-hush"',
    'type = "apiKey", name = "k", value = "hush-hush", in = "query"',
    'type = "aws", accessKeyId = "hush-hush", secretAccessKey = "s", sessionToken = "hush-hush", region = "r", service = "s"',
  ])("{ %s } follows within the origin, and stays behind with cookies outside it", async (table) => {
    using other = await recorder();
    using home = await recorder(({ target }) => ({
      status: 302,
      headers: {
        Location: target.startsWith("/first") ? "/second" : other.url,
        "Set-Cookie": "hop=1; Path=/second",
      },
    }));
    const headers = 'headers = { Cookie = "own=hush-hush", X-Api-Key = "hush-hush" }';
    expect((await run(`url = "${home.url}/first"\n${headers}\nauth = { ${table} }`)).code).toBe(0);
    const count = (seen: Seen) => seen.raw.toString().split("hush-hush").length - 1;
    expect(count(home.seen[0])).toBeGreaterThan(2);
    expect([count(home.seen[1]), count(other.last)]).toEqual([count(home.seen[0]), 0]);
    expect([home.seen[1].header("cookie"), other.last.header("cookie")]).toEqual([
      "own=hush-hush; hop=1",
      undefined,
    ]);
  });

  test.each([
    [302, "GET", ""],
    [307, "POST", "a=1"],
  ])("a POST answered by %d is signed again as a %s", async (status, method, text) => {
    using server = await recorder(({ target }) =>
      target === "/" ? { status, headers: { Location: "/next" } } : {},
    );
    const auth = '{ type = "aws", accessKeyId = "a", secretAccessKey = "b", region = "r", service = "s3" }';
    await run(`method = "POST"\nurl = "${server.url}"\nbody = "a=1"\nauth = ${auth}`);
    expect(server.last).toMatchObject({ method, text, target: "/next" });
    expect(server.last.header("x-amz-content-sha256")).toBe(createHash("sha256").update(text).digest("hex"));
  });

  test("another origin's Digest challenge is not answered", async () => {
    using other = await recorder(() => ({
      status: 401,
      headers: { "WWW-Authenticate": 'Digest nonce="n"' },
    }));
    using home = await recorder(() => ({ status: 302, headers: { Location: other.url } }));
    const { code } = await run(
      `url = "${home.url}"\nauth = { type = "digest", username = "u", password = "p" }`,
    );
    expect([code, other.seen.map((seen) => seen.header("authorization"))]).toEqual([1, [undefined]]);
  });
});

const DIGEST = 'auth = { type = "digest", username = "ann", password = "sesame" }';

const bin = available("httpbin") ? await httpbin() : undefined;
afterAll(() => bin?.stop());

describe.skipIf(!bin)("digest against httpbin", () => {
  test.each(["auth/MD5", "auth/SHA-256", "auth/SHA-512", "auth-int/MD5", "auth-int/SHA-256"])(
    "%s",
    async (kind) => {
      const [qop, algorithm] = kind.split("/");
      const result = await run(`url = "${bin?.url}/digest-auth/${qop}/ann/sesame/${algorithm}"\n${DIGEST}`);
      expect([result.code, result.json()]).toEqual([0, { authenticated: true, user: "ann" }]);
    },
  );

  test("written as a header in a .http file", async () => {
    const work = project({
      "a.http": `GET ${bin?.url}/digest-auth/auth/ann/sesame\nAuthorization: Digest ann {{word}}`,
    });
    expect((await work.run(["a.http", "-e", "word=sesame"])).json()).toEqual({
      authenticated: true,
      user: "ann",
    });
  });

  test("a wrong password is tried once", async () => {
    const { code, stderr } = await run(`url = "${bin?.url}/digest-auth/auth/ann/other"\n${DIGEST}`, ["-v"]);
    expect([code, stderr.match(/^> GET/gm)?.length]).toEqual([1, 2]);
  });
});

describe("digest", () => {
  const fieldsOf = (seen: Seen) =>
    Object.fromEntries(
      Array.from(seen.header("authorization")?.matchAll(/(\w+)="?([^",]*)/g) ?? [], ([, ...pair]) => pair),
    );

  test.each([
    ["MD5-sess", "auth"],
    ["SHA-256-sess", "auth-int"],
    ["SHA-512-256", "auth-int"],
  ])("%s with %s covers a file body, and answers a stale nonce", async (algorithm, qop) => {
    const hash = (text: string) =>
      createHash(algorithm.replace("-sess", "").replace("SHA-", "sha")).update(text).digest("hex");
    using server = await recorder((seen) => {
      const { nonce, cnonce, nc, response, uri } = fieldsOf(seen);
      const login = hash("ann:shop:sesame");
      const who = algorithm.endsWith("-sess") ? hash(`${login}:${nonce}:${cnonce}`) : login;
      const what = hash(`PUT:${seen.target}${qop === "auth-int" ? `:${hash(seen.text)}` : ""}`);
      const isRight = uri === seen.target && response === hash([who, nonce, nc, cnonce, qop, what].join(":"));
      if (isRight && nonce === "new") return { body: seen.text };
      const terms = `realm="shop", algorithm=${algorithm}, qop="${qop}"`;
      const challenge = `Digest ${terms}, ${isRight ? 'nonce="new", stale=TRUE' : 'nonce="old"'}`;
      return { status: 401, headers: { "WWW-Authenticate": ['Basic realm="shop"', challenge] } };
    });
    const file = `method = "PUT"\nurl = "${server.url}/a b?c=d"\nbodyFile = "note.txt"\n${DIGEST}`;
    const result = await project({ "api.toml": file, "note.txt": "héllo" }).run(["run", "api.toml"]);
    expect([result.code, result.stdout, server.seen.length]).toEqual([0, "héllo", 3]);
  });

  test("gives up on a nonce that is always stale", async () => {
    using server = await recorder(() => ({
      status: 401,
      headers: { "WWW-Authenticate": 'Digest nonce="n", stale=true' },
    }));
    expect([(await run(`url = "${server.url}"\n${DIGEST}`)).code, server.seen.length]).toEqual([1, 4]);
  });

  test("never falls back to Basic", async () => {
    using server = await recorder(() => ({
      status: 401,
      headers: { "WWW-Authenticate": 'Basic realm="x"' },
    }));
    const { code, stderr } = await run(`url = "${server.url}"\n${DIGEST}`);
    expect([code, server.seen.length]).toEqual([1, 1]);
    expect(stderr).toContain('it offers: Basic realm="x"');
  });
});

describe("aws", () => {
  const SUITE = {
    AWS_ACCESS_KEY_ID: "AKIDEXAMPLE",
    AWS_SECRET_ACCESS_KEY: "wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY",
    AWS_REGION: "us-east-1",
  };
  const signatureOf = (seen: Seen) => seen.header("authorization")?.split("Signature=")[1];

  test.each([
    ["/?Param1=value2&Param1=Value1", "", "eedbc4e291e521cf13422ffca22be7d2eb8146eecf653089df300a15b2382bd1"],
    // The suite signs a request line with a bare space in it, which is so encoded only once.
    [
      "/example space/",
      ", doubleEncode = false",
      "652487583200325589f1fba4c7e578f72c47cb61beeca81406b39ddec1366741",
    ],
  ])(
    "signs %s as AWS's test suite does, with keys from the environment",
    async (target, extra, signature) => {
      using server = await recorder();
      const headers = 'headers = { Host = "example.amazonaws.com", X-Amz-Date = "20150830T123600Z" }';
      await run(
        `url = "${server.url}${target}"\n${headers}\nauth = { type = "aws", service = "service"${extra} }`,
        [],
        SUITE,
      );
      expect(signatureOf(server.last)).toBe(signature);
    },
  );

  test.each([
    ["/test.txt", 'Range = "bytes=0-9"', "f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41"],
    [
      "/?max-keys=2&prefix=J",
      'Accept = "*/*"',
      "34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7",
    ],
  ])("signs %s as S3's documentation does", async (target, header, signature) => {
    using server = await recorder();
    await run(`url = "${server.url}${target}"
      headers = { Host = "examplebucket.s3.amazonaws.com", X-Amz-Date = "20130524T000000Z", ${header} }
      [auth]
      type = "aws"
      service = "s3"
      region = "us-east-1"
      accessKeyId = "AKIAIOSFODNN7EXAMPLE"
      secretAccessKey = "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY"`);
    expect(signatureOf(server.last)).toBe(signature);
  });

  test("written as a header in a .http file", async () => {
    using server = await recorder();
    const lines = [
      `GET ${server.url}/?Param1=value2&Param1=value1`,
      "Host: example.amazonaws.com",
      "X-Amz-Date: 20150830T123600Z",
      `Authorization: AWS AKIDEXAMPLE ${SUITE.AWS_SECRET_ACCESS_KEY} region:us-east-1 service:service`,
    ];
    await project({ "a.http": lines.join("\n") }).run(["a.http"]);
    expect(signatureOf(server.last)).toBe("5772eed61e12b33fae39ee5e7012498b51d56abc0abb7c60486157bd471c4694");
  });

  test("takes the environment's session token only with its keys, and masks it", async () => {
    using server = await recorder();
    const request = (keys: string) =>
      `[[requests]]\nurl = "${server.url}"\nauth = { type = "aws", service = "s"${keys} }`;
    const file = `${request("")}\n${request(', accessKeyId = "a", secretAccessKey = "b"')}`;
    const { stderr } = await run(file, ["-v"], { ...SUITE, AWS_SESSION_TOKEN: "for-a-while" });
    expect(server.seen.map((seen) => seen.header("x-amz-security-token"))).toEqual([
      "for-a-while",
      undefined,
    ]);
    expect(server.seen[0].header("authorization")).toContain("host;x-amz-date;x-amz-security-token,");
    expect(stderr).not.toContain("for-a-while");
  });
});
