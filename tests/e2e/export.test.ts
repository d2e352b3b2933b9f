import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { bash, hasCurl, wireShape } from "../support/wire-shape.ts";

const FILES = {
  "a.png": new Uint8Array([0x89, 0x50, 0, 13, 10, 255]),
  'odd; "na,me".txt': "odd\n",
  "-": "a file named like standard input",
  "data.json": '{"a":\r\n1}\n',
};

/** Each is the keys of a request, and the shell variables that its command needs. */
const CASES: Record<string, [keys: string, env?: Record<string, string>]> = {
  "no body": [
    `params = { q = "a b&c", tag = ["é", "[1]"] }\nheaders = { X-A = ["1", "it's"], X-Empty = "" }`,
  ],
  "globs and dots in the URL": [`url = "{{BASE}}/a/../{b,c}/[1-3]?x={y}"`],
  "POST with no body": [`method = "POST"`],
  "PUT with no body": [`method = "PUT"`],
  HEAD: [`method = "HEAD"`],
  "GET with a body": [`method = "GET"\nbody = "x"`],
  text: [`body = "@not a file\\r\\n\\t$HOME \`id\` 'q' \\\\ !x \\u001b[2J 😀\\n"`],
  "text with NUL": [`body = "a\\u0000%s\\u00001"`],
  "long text": [`body = "${"0123456789".repeat(20_000)}"`],
  json: [`method = "PATCH"\njson = { n = 2.50, big = 9007199254740993, s = "it's \\"q\\"" }`],
  "a form field a&b": [`form = { "a&b" = "c&d=e", at = "@x +*~é" }`],
  "a form with a secret": [`form = { user = "a b", password = "p&q r" }`, { PASSWORD: "p&q r" }],
  multipart: [
    `multipart = { at = "@a.png;type=x", lt = "<a", 'q"' = " 1 ", f = { file = "a.png" }, g = { file = 'odd; "na,me".txt', type = "text/x-a" }, h = { file = "a.png", filename = "b;c.png" }, j = { value = '{"a":"\\\\;"}', type = "application/json" } }`,
  ],
  "multipart that -F cannot say": [`multipart = { "a=b" = "1", f = { file = "a.png" } }`],
  bodyFile: [`bodyFile = "data.json"`],
  "a bodyFile named -": [`bodyFile = "-"`],
  bodyParts: [`bodyParts = ["-n %d", { file = "a.png" }, "end"]`],
  graphql: [`graphql = { query = "query($a: ID) {\\n u(a: $a) }", variables = { a = 1 } }`],
  bearer: [`auth = { type = "bearer", token = "{{token}}" }`, { token: "t0k-en$1" }],
  basic: [`auth = { type = "basic", username = "ann", password = "p:w 'é'" }`, { PASSWORD: "p:w 'é'" }],
  "a login in the URL": [`url = "http://ann:hunter2@{{HOST_PORT}}/"`, { PASSWORD: "hunter2" }],
  "apiKey in a header": [
    `auth = { type = "apiKey", name = "X-Key", value = "k-12345" }`,
    { API_KEY: "k-12345" },
  ],
  "apiKey in the query": [
    `params = { a = "1" }\nauth = { type = "apiKey", in = "query", name = "k", value = "k-12345" }`,
    { API_KEY: "k-12345" },
  ],
  "a credential in a plainly named variable": [
    `variables = { t = "abc-123", k = "k-456" }\nauth = { type = "bearer", token = "{{t}}" }\nparams = { api_key = "{{k}}" }`,
    { t: "abc-123", k: "k-456" },
  ],
  "written-out credentials": [
    `headers = { Authorization = "Bearer abc-123", Cookie = "sid=s3ss10n" }\njson = { password = "hunter2" }`,
    { TOKEN: "abc-123", COOKIE: "sid=s3ss10n", PASSWORD: "hunter2" },
  ],
};

function collection(keys: string, url: string) {
  const variables = `BASE = "${url}"\nHOST_PORT = "${url.slice(7)}"\ntoken = "t0k-en$1"`;
  return `[variables]\n${variables}\n[[requests]]\n${/^url/.test(keys) ? "" : 'url = "{{BASE}}/p"\n'}${keys}\n`;
}

describe.skipIf(!hasCurl)("real curl, given the exported command, sends what hail sends", () => {
  test.each(Object.entries(CASES))("%s", async (_, [keys, env = {}]) => {
    using server = await recorder();
    const work = project({ ...FILES, "api.toml": collection(keys, server.url) });
    expect((await work.run(["run", "api.toml"])).code).toBe(0);
    const { stdout } = await work.run(["export", "api.toml"]);
    for (const [name, value] of Object.entries(env)) {
      expect(stdout).toContain(`"$${name}"`);
      expect(stdout).not.toContain(value);
    }
    await bash(work, stdout, env);
    if (Object.keys(env).length > 0)
      await bash(work, (await work.run(["export", "api.toml", "--reveal"])).stdout);
    const [hail, ...curls] = server.seen.map(wireShape);
    expect(curls.length).toBeGreaterThan(0);
    for (const curl of curls) expect(curl).toEqual(hail);
  });

  test("a secret that the query must encode", async () => {
    using server = await recorder();
    const work = project({
      "api.toml": collection(`params = { a = "1", token = "a&b+c/=", z = "x y" }`, server.url),
    });
    await bash(work, (await work.run(["export", "api.toml"])).stdout, { TOKEN: "a&b+c/=" });
    expect(server.last.target.toLowerCase()).toBe("/p?a=1&token=a%26b%2bc%2f%3d&z=x%20y");
  });

  test("a .http login that is encoded when sent", async () => {
    using server = await recorder();
    const work = project({ "a.http": `@who = ann:pw\nGET ${server.url}\nAuthorization: Basic {{who}}` });
    await work.run(["run", "a.http"]);
    const { stdout } = await work.run(["export", "a.http"]);
    expect(stdout).toContain('-u "$who"');
    await bash(work, stdout, { who: "ann:pw" });
    expect(wireShape(server.seen[1])).toEqual(wireShape(server.seen[0]));
  });

  test("digest", async () => {
    const challenge = { "WWW-Authenticate": 'Digest realm="r", nonce="n", algorithm=MD5' };
    using server = await recorder((seen) =>
      seen.header("authorization") ? {} : { status: 401, headers: challenge },
    );
    const auth = `auth = { type = "digest", username = "ann", password = "hunter2" }\nbody = "x"`;
    const work = project({ "api.toml": collection(auth, server.url) });
    await work.run(["run", "api.toml"]);
    await bash(work, (await work.run(["export", "api.toml"])).stdout, { PASSWORD: "hunter2" });
    const answers = server.seen.filter((seen) => seen.header("authorization"));
    const [hail, curl] = answers.map((seen) => [
      /response="(\w{32})"/.exec(seen.header("authorization"))[1],
      seen.text,
    ]);
    expect(curl).toEqual(hail);
  });

  test("aws", async () => {
    using server = await recorder();
    const keys = `auth = { type = "aws", region = "eu-west-1", service = "sqs", accessKeyId = "AKID", secretAccessKey = "s3cr3t", sessionToken = "sess" }`;
    const work = project({ "api.toml": collection(keys, server.url) });
    await work.run(["run", "api.toml"]);
    const env = { AWS_ACCESS_KEY_ID: "AKID", AWS_SECRET_ACCESS_KEY: "s3cr3t", AWS_SESSION_TOKEN: "sess" };
    await bash(work, (await work.run(["export", "api.toml"])).stdout, env);
    expect(server.seen).toHaveLength(2);
    for (const seen of server.seen) {
      expect(seen.header("authorization")).toMatch(
        /^AWS4-HMAC-SHA256 Credential=AKID\/\d{8}\/eu-west-1\/sqs\/aws4_request, /,
      );
      expect(seen.header("x-amz-security-token")).toBe("sess");
    }
  });

  test("oauth2 takes a token from the shell, and fetches none", async () => {
    using server = await recorder();
    const auth = `auth = { type = "oauth2", grant = "client_credentials", tokenUrl = "{{BASE}}/token", clientId = "c" }`;
    const work = project({ "api.toml": collection(auth, server.url) });
    const { stdout, stderr } = await work.run(["export", "api.toml"]);
    expect(stderr).toContain("set ACCESS_TOKEN");
    await bash(work, stdout, { ACCESS_TOKEN: "abc" });
    expect(server.seen.map((seen) => [seen.target, seen.header("authorization")])).toEqual([
      ["/p", "Bearer abc"],
    ]);
  });

  test("a POST is not repeated after a 303, and a key stays with its host", async () => {
    using other = await recorder();
    using server = await recorder(() => ({ status: 303, headers: { Location: other.url } }));
    const work = project({
      "post.toml": collection(`method = "POST"`, server.url),
      "key.toml": collection(`headers = { X-Api-Key = "k-12345" }`, server.url),
    });
    for (const file of ["post.toml", "key.toml"])
      await bash(work, (await work.run(["export", file, "--reveal"])).stdout);
    expect(other.seen.map((seen) => seen.method)).toEqual(["GET"]);
  });

  test("commands are not run, and missing values come from the shell", async () => {
    using server = await recorder();
    const work = project({
      "api.toml": `url = "{{BASE_URL}}/u/{{id}}"\nvariables = { id = "$(touch ran)" }`,
    });
    const { stdout, stderr, code } = await work.run(["export", "api.toml", "--trust"]);
    expect([code, stdout]).toEqual([0, 'curl -L --compressed "$BASE_URL"/u/"$id"\n']);
    expect(stderr).toContain("{{id}} comes from a command, which was not run");
    await bash(work, stdout, { BASE_URL: server.url, id: "7" });
    expect([server.last.target, existsSync(work.path("ran"))]).toEqual(["/u/7", false]);
  });
});

test("connection settings become flags", async () => {
  const work = project({
    "api.toml": `url = "https://api.test/"\nfollowRedirects = false\nhttpVersion = "2"\nproxy = "http://u:hunter2@proxy.test:1"
      resolve = { "api.test" = "127.0.0.1" }
      tls = { certFile = "c:1.pem", keyFile = "k.pem", caFile = "ca.pem", passphrase = "open sesame", insecureSkipVerify = true }`,
  });
  expect((await work.run(["export", "api.toml"])).stdout.replaceAll("\\\n  ", "")).toBe(
    `curl --compressed https://api.test/ -k --cacert ca.pem --cert 'c\\:1.pem' --key k.pem --pass "$PASSPHRASE" ` +
      `-x http://u:"$PROXY_PASSWORD"@proxy.test:1 --resolve api.test:443:127.0.0.1 --http2\n`,
  );
});

test.each(["toml", "http"])("--to %s sends the same, and holds no secret", async (format) => {
  using server = await recorder();
  const work = project({
    "hail.toml": `[defaults]\nheaders = { X-Team = "core" }`,
    "api.toml": `${collection(`name = "One"\njson = { a = 2.50, password = "hunter2" }`, server.url)}
      [[requests]]\nname = "Two"\nurl = "{{BASE}}/two"\nauth = { type = "bearer", token = "{{token}}" }`,
  });
  await work.run(["run", "api.toml", "--all"]);
  const { stdout, stderr } = await work.run(["export", "api.toml", "--to", format]);
  expect(stdout).not.toMatch(/hunter2|t0k-en/);
  expect(stdout).toContain("{{BASE}}/two");
  expect(stderr).toContain("token, PASSWORD are left out");
  const elsewhere = project({ [`api.${format}`]: stdout });
  await elsewhere.run(["run", `api.${format}`, "--all"], { env: { PASSWORD: "hunter2", token: "t0k-en$1" } });
  expect(server.seen.slice(2).map(wireShape)).toEqual(server.seen.slice(0, 2).map(wireShape));
});

test("a whole file is exported, past a request that curl cannot send", async () => {
  const work = project({
    "api.toml": `[[requests]]\nname = "Live"\nurl = "ws://h/"\n[[requests]]\nname = "It's $(here)"\nurl = "h/a"`,
  });
  const { stdout, stderr, code } = await work.run(["export", "api.toml"]);
  expect([code, stdout]).toEqual([2, "# It s here\ncurl -L --compressed http://h/a\n"]);
  expect(stderr).toContain('curl cannot send "Live"');
  expect((await work.run(["export", "api.toml", "--to", "crul"])).stderr).toContain('did you mean "curl"?');
});

test("a plugin can add a target", async () => {
  const work = project({
    "api.toml": `url = "http://h/a"`,
    "wget.ts": `export default { name: "wget", exporters: { wget: (spec) => "wget " + spec.url } };`,
  });
  expect((await work.run(["export", "api.toml", "--to", "wget", "--plugin", "wget.ts"])).stdout).toBe(
    "wget http://h/a\n",
  );
});
