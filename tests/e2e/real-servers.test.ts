import { afterAll, describe, expect, test } from "bun:test";
import { connect, createServer } from "node:net";
import { certificates } from "../support/certificates.ts";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { available, freePort, httpbin, nginx, tinyproxy } from "../support/servers.ts";

const run = (keys: string, args: string[] = [], env = {}) =>
  project({ "api.toml": keys }).run(["run", "api.toml", ...args], { env });

const certs = certificates();
const [clear, secure, mutual] = [freePort(), freePort(), freePort()];
const identity = `ssl_certificate ${certs.path("server.pem")}; ssl_certificate_key ${certs.path("server.key")};`;
const [web, bin, proxy] = await Promise.all([
  available("nginx") &&
    nginx(
      clear,
      `server { listen 127.0.0.1:${secure} ssl http2; ${identity} return 200 "$server_protocol $request_method $request_uri $host"; }
       server { listen 127.0.0.1:${mutual} ssl; ${identity} ssl_verify_client on;
                ssl_client_certificate ${certs.path("ca.pem")}; location / { return 200 "$ssl_client_s_dn"; } }
       server { listen 127.0.0.1:${clear} http2; return 200 "$server_protocol"; }`,
    ),
  available("httpbin") && httpbin(),
  available("tinyproxy") && tinyproxy("BasicAuth me s3cret"),
]);
afterAll(() => {
  for (const server of [web, bin, proxy]) if (server) server.stop();
});
const ca = `tls.caFile = '${certs.path("ca.pem")}'`;
const https = `url = "https://localhost:${secure}/a%2Fb"`;

describe.skipIf(!web)("nginx", () => {
  test("an unknown CA is refused in one line, unless -k, caFile or the system's store says otherwise", async () => {
    const refused = await run(https);
    expect(refused.code).toBe(1);
    expect(refused.stderr).toMatch(
      /^error: the certificate of localhost:\d+ is not from a trusted CA; .*-k\n$/,
    );
    const answer = "HTTP/1.1 GET /a%2Fb localhost";
    expect((await run(https, ["-k"])).stdout).toBe(answer);
    expect((await run(`${https}\n${ca}`)).stdout).toBe(answer);
    expect((await run(https, [], { SSL_CERT_FILE: certs.path("ca.pem") })).stdout).toBe(answer);
  });

  test("the certificate is checked against the URL's name, whatever resolve says", async () => {
    const named = (host: string) =>
      run(`url = "https://${host}:${secure}"\n${ca}\nresolve = { "${host}" = "127.0.0.1" }`);
    expect((await named("api.test")).stdout).toBe("HTTP/1.1 GET / api.test");
    expect(await named("other.test")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("for another name"),
    });
    expect((await named("127.0.0.1")).code).toBe(0);
  });

  test("a client certificate, also with a locked key", async () => {
    const keys = `url = "https://localhost:${mutual}"\n${ca}\ntls.certFile = "{{certs}}/client.pem"`;
    const args = ["-e", `certs=${certs.path("ca.pem").slice(0, -7)}`];
    expect((await run(`${keys}\ntls.keyFile = "{{certs}}/client.key"`, args)).stdout).toBe("CN=client");
    const locked = `${keys}\ntls.keyFile = "{{certs}}/client-locked.key"\ntls.passphrase =`;
    expect((await run(`${locked} "opensesame"`, args)).stdout).toBe("CN=client");
    expect(await run(`${locked} "wrong"`, args)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("tls.passphrase"),
    });
    expect((await run(`url = "https://localhost:${mutual}"\n${ca}`)).code).toBe(1);
  });

  test("HTTP/2 over TLS and in cleartext, with timings", async () => {
    const result = (await run(`${https}\n${ca}\nhttpVersion = "2"\njson = { a = 1 }`, ["-o", "json"])).json();
    expect(result.body).toBe("HTTP/2.0 POST /a%2Fb localhost");
    expect(Object.keys(result.timings)).toEqual(["dns", "connect", "tls", "firstByte", "total"]);
    expect(result.timings.tls).toBeGreaterThan(0);
    expect((await run(`url = "127.0.0.1:${clear}"\nhttpVersion = 2`)).stdout).toBe("HTTP/2.0");
  });

  test("HTTP/2 against a server without it is a clear error", async () => {
    using server = await recorder();
    for (const url of [server.url, `https://localhost:${mutual}`]) {
      const { code, stderr } = await run(`url = "${url}"\nhttpVersion = "2"\ntimeout = 5`, ["-k"]);
      expect([code, stderr]).toEqual([1, expect.stringContaining("did not answer in HTTP/2")]);
    }
  });

  test.skipIf(!proxy)("through tinyproxy's tunnel, in both HTTP versions", async () => {
    const through = (login: string) => ({ HTTPS_PROXY: `http://${login}@127.0.0.1:${proxy.port}` });
    expect((await run(`${https}\n${ca}`, [], through("me:s3cret"))).stdout).toStartWith("HTTP/1.1 GET");
    expect((await run(`${https}\n${ca}\nhttpVersion = "2"`, [], through("me:s3cret"))).stdout).toStartWith(
      "HTTP/2.0 GET",
    );
    const refused = await run(`${https}\n${ca}`, [], through("me:wrong"));
    expect([refused.code, refused.stderr]).toEqual([
      1,
      expect.stringMatching(/the proxy .* answered 40[17]/),
    ]);
  });
});

describe.skipIf(!bin)("httpbin", () => {
  test("reads a form, a file upload and basic auth", async () => {
    const work = project({
      "a.txt": "file text",
      "api.toml": `[[requests]]\nname = "up"\nurl = "${bin.url}/post"\nmultipart = { n = "é", f = { file = "a.txt" } }
        [[requests]]\nname = "in"\nurl = "${bin.url}/basic-auth/u/p"\nauth = { type = "basic", username = "u", password = "p" }`,
    });
    expect((await work.run(["run", "api.toml", "up"])).json()).toMatchObject({
      form: { n: "é" },
      files: { f: "file text" },
    });
    expect((await work.run(["run", "api.toml", "in"])).json()).toEqual({ authenticated: true, user: "u" });
  });

  test("redirects, cookies across runs, and compression", async () => {
    const work = project();
    expect((await work.run([`${bin.url}/cookies/set?sid=abc`])).json()).toEqual({ cookies: { sid: "abc" } });
    expect((await work.run([`${bin.url}/cookies`])).json()).toEqual({ cookies: { sid: "abc" } });
    expect((await work.run([`${bin.url}/cookies/delete?sid`])).json()).toEqual({ cookies: {} });
    expect((await work.run([`${bin.url}/cookies`])).json()).toEqual({ cookies: {} });
    for (const [path, key] of [
      ["gzip", "gzipped"],
      ["deflate", "deflated"],
      ["brotli", "brotli"],
    ]) {
      expect((await work.run([`${bin.url}/${path}`])).json()[key]).toBe(true);
    }
  });
});

test.skipIf(!proxy)("plain HTTP goes through tinyproxy, unless NO_PROXY exempts it", async () => {
  using server = await recorder();
  const via = async (NO_PROXY: string) => {
    await run(`url = "${server.url}/x"`, [], { HTTP_PROXY: `me:s3cret@127.0.0.1:${proxy.port}`, NO_PROXY });
    return server.last.header("via")?.includes("tinyproxy") ?? false;
  };
  expect([
    await via(""),
    await via("other, 127.0.0.1:1"),
    await via("a,127.0.0.1"),
    await via("127.0.0.0/8"),
    await via("*"),
  ]).toEqual([true, true, false, false, false]);
});

test("a SOCKS5 proxy is given the name to resolve", async () => {
  using server = await recorder();
  let asked = "";
  const socks = createServer((client) => {
    client
      .on("error", () => {})
      .once("data", () => {
        client.write(Buffer.from([5, 0]));
        client.once("data", (request: Buffer) => {
          asked = request.toString("latin1", 5, 5 + request[4]);
          client.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
          client.pipe(connect(server.port, "127.0.0.1").on("error", () => {})).pipe(client);
        });
      });
  });
  const port = freePort();
  await new Promise<void>((resolve) => socks.listen(port, "127.0.0.1", resolve));
  const result = await project().run([
    "http://only-the-proxy-knows.test/x",
    "--proxy",
    `socks5://127.0.0.1:${port}`,
  ]);
  socks.close();
  expect([result.stdout, asked, server.last.target]).toEqual(["ok", "only-the-proxy-knows.test", "/x"]);
});
