import { describe, expect, test } from "bun:test";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync, zstdCompressSync } from "node:zlib";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const BYTES = Buffer.from([0, 255, 13, 10, 128, 10]);

async function send(keys: string, args: string[] = [], path = "/") {
  using server = await recorder();
  const work = project({ "api.toml": `[[requests]]\nurl = '${server.url}${path}'\n${keys}`, "a.png": BYTES });
  const result = await work.run(["run", "api.toml", ...args]);
  expect(result).toMatchObject({ code: 0, stderr: "", stdout: "ok" });
  return server.last;
}

describe("what was written is what is sent", () => {
  test("header order, case and repeats, with hail's own added only when absent", async () => {
    const seen = await send(
      `method = "get"\nbody = "hi"\n[requests.headers]\nzeta = "1"\n9 = "n"\nHOST = "other.test"\nX-Dup = ["a", "b"]\naccept = "text/x"`,
    );
    expect(seen.raw.toString().replace(/hail\/[\d.]+/, "hail")).toBe(
      "GET / HTTP/1.1\r\nzeta: 1\r\n9: n\r\nHOST: other.test\r\nX-Dup: a\r\nX-Dup: b\r\naccept: text/x\r\n" +
        "Content-Type: text/plain; charset=utf-8\r\nContent-Length: 2\r\nUser-Agent: hail\r\n" +
        "Accept-Encoding: gzip, deflate, br, zstd\r\n\r\nhi",
    );
  });

  test("an unknown method with no body has no framing headers", async () => {
    const seen = await send('method = "Purge"');
    expect([seen.method, seen.headers.map(([name]) => name)]).toEqual([
      "PURGE",
      ["Host", "User-Agent", "Accept", "Accept-Encoding"],
    ]);
  });

  test.each([
    ["/f/a%2Fb", "", "/f/a%2Fb"],
    ["/a/../b/./%2e%2E//c?x=[1]&y=|^`{}", "", "/a/../b/./%2e%2E//c?x=[1]&y=|^`{}"],
    ["/é x?q=東 y#fragment", "", "/%C3%A9%20x?q=%E6%9D%B1%20y"],
    ["/", 'params = { q = "%cafe" }', "/?q=%25cafe"],
    [
      "?a=1",
      'params = { tag = ["a b", "c&d"], v = 1.10, 2 = true }',
      "/?a=1&tag=a%20b&tag=c%26d&v=1.10&2=true",
    ],
  ])("the target %s %s", async (path, keys, target) => {
    expect((await send(keys, [], path)).target).toBe(target);
  });

  test.each([
    ['body = "a\\r\\nb é "', "text/plain; charset=utf-8", "a\r\nb é "],
    [`body = '{ "a" : 1.0 }'`, "application/json", '{ "a" : 1.0 }'],
    ["body = { b = [1, true], a = {} }", "application/json", '{"b":[1,true],"a":{}}'],
    [
      'json = { z = 2.50, 10 = 1e3, 2 = 9007199254740993, d = 2030-05-01, s = "東\\"" }',
      "application/json",
      '{"z":2.50,"10":1e3,"2":9007199254740993,"d":"2030-05-01","s":"東\\""}',
    ],
    [`json = '{"a": null}'`, "application/json", '{"a": null}'],
    ['form = { "a&b" = "1 +=", n = [1, 2] }', "application/x-www-form-urlencoded", "a%26b=1+%2B%3D&n=1&n=2"],
    ['bodyFile = "a.png"', "image/png", BYTES],
    [
      'bodyParts = ["<", { file = "a.png" }, ">"]\nheaders = { content-type = "x/y" }',
      "x/y",
      Buffer.concat([Buffer.from("<"), BYTES, Buffer.from(">")]),
    ],
    [
      'graphql = { query = "{ a(b: \\"c\\") }", variables = { id = 1 } }',
      "application/json",
      '{"query":"{ a(b: \\"c\\") }","variables":{"id":1}}',
    ],
  ])("the body %s", async (keys, type, body) => {
    const seen = await send(keys);
    expect([seen.method, seen.header("content-type"), seen.body]).toEqual(["POST", type, Buffer.from(body)]);
  });

  test("a multipart body", async () => {
    const seen = await send(
      `[requests.multipart]\n'no"te' = "é"\npic = { file = "a.png", type = "image/x" }`,
    );
    const boundary = seen.header("content-type")?.replace("multipart/form-data; boundary=", "");
    expect(seen.body).toEqual(
      Buffer.concat([
        Buffer.from(`--${boundary}\r\nContent-Disposition: form-data; name="no%22te"\r\n\r\né\r\n`),
        Buffer.from(
          `--${boundary}\r\nContent-Disposition: form-data; name="pic"; filename="a.png"\r\nContent-Type: image/x\r\n\r\n`,
        ),
        BYTES,
        Buffer.from(`\r\n--${boundary}--\r\n`),
      ]),
    );
  });

  test("a body is chunked when the request says so", async () => {
    const seen = await send('body = "hello"\nheaders = { Transfer-Encoding = "chunked" }');
    expect([seen.header("content-length"), seen.text]).toEqual([undefined, "5\r\nhello\r\n0\r\n\r\n"]);
  });

  test("bearer and basic auth", async () => {
    expect((await send('auth = { type = "bearer", token = "t0k" }')).header("authorization")).toBe(
      "Bearer t0k",
    );
    const basic = await send('[requests.auth]\ntype = "basic"\nusername = "é"\npassword = "p:w"');
    expect(basic.header("authorization")).toBe(`Basic ${Buffer.from("é:p:w").toString("base64")}`);
  });

  test("-H replaces a header, and -b takes text, a file or standard input", async () => {
    using server = await recorder();
    const work = project({
      "a.bin": BYTES,
      "api.toml": `url = "${server.url}"\nheaders = { A = "file", B = "kept" }`,
    });
    await work.run(["run", "api.toml", "-H", "a: flag", "-b", "007"]);
    expect([server.last.method, server.last.header("a"), server.last.header("b"), server.last.text]).toEqual([
      "POST",
      "flag",
      "kept",
      "007",
    ]);
    await work.run(["put", server.url, "-b", "@a.bin"]);
    expect([server.last.method, server.last.body]).toEqual(["PUT", BYTES]);
    await work.run([server.url, "-b", "@-"], { stdin: '{"a":1}' });
    expect([server.last.text, server.last.header("content-type")]).toEqual(['{"a":1}', "application/json"]);
    await work.run([server.url], { stdin: "not asked for" });
    expect([server.last.method, server.last.text]).toEqual(["GET", ""]);
  });

  test("--dry-run prints the request, masked, and sends nothing", async () => {
    using server = await recorder();
    const work = project({
      "api.toml": `url = "${server.url}/x"\njson = { a = 1 }\nauth = { type = "bearer", token = "hunter22" }`,
    });
    const { stdout, code } = await work.run(["run", "api.toml", "--dry-run"]);
    expect([code, server.seen]).toEqual([0, []]);
    expect(stdout).toStartWith(`POST ${server.url}/x HTTP/1.1\n`);
    expect(stdout).toEndWith('Authorization: Bearer ****\n\n{"a":1}\n');
    expect((await work.run(["run", "api.toml", "--dry-run", "--reveal"])).stdout).toContain(
      "Bearer hunter22",
    );
  });
});

describe("what came back is what is printed", () => {
  const text = "é東 ".repeat(50_000);
  test.each([
    ["gzip", gzipSync(text)],
    ["deflate", deflateSync(text)],
    ["deflate", deflateRawSync(text)],
    ["br", brotliCompressSync(text)],
    ["zstd", zstdCompressSync(text)],
    ["gzip, br", brotliCompressSync(gzipSync(text))],
  ])("Content-Encoding: %s", async (coding, body) => {
    using server = await recorder(() => ({ headers: { "Content-Encoding": coding }, body }));
    expect(await project().run([server.url])).toMatchObject({ code: 0, stdout: text });
  });

  test.each([
    [
      "chunks, extensions and trailers",
      "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2;x=1\r\nhe\r\n3\r\nllo\r\n0\r\nT: 1\r\n\r\n",
    ],
    ["a body that ends with the connection", "HTTP/1.0 200\n\nhello"],
    [
      "interim responses",
      "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\nA: b\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello, and more",
    ],
  ])("%s, a byte at a time", async (_, answer) => {
    using server = await recorder(async (_, socket) => {
      for (const character of answer) {
        socket.write(character);
        await Bun.sleep(1);
      }
      socket.end();
      return undefined;
    });
    expect(await project().run([server.url])).toMatchObject({ code: 0, stdout: "hello" });
  });

  test("HEAD has no body, whatever its length says", async () => {
    using server = await recorder(() => ({ body: "unsent" }));
    expect(await project().run(["head", server.url, "-f"])).toMatchObject({
      code: 0,
      stdout: "HTTP/1.1 200 OK\nContent-Length: 6\n\n",
    });
  });
});

describe("reaching the server", () => {
  test("one connection carries a whole run", async () => {
    using server = await recorder();
    const work = project({
      "api.toml": ["a", "b", "c"].map((name) => `[[requests]]\nurl = "${server.url}/${name}"\n`).join(""),
    });
    expect((await work.run(["run", "api.toml", "--all"])).stdout).toBe("okokok");
    expect(server.seen.map((seen) => seen.connection)).toEqual([1, 1, 1]);
  });

  test("a URL with no scheme, with a login, and with resolve", async () => {
    using server = await recorder();
    const work = project({
      "api.toml": `url = "api.test:${server.port}"\nresolve = { "api.test" = "127.0.0.1" }`,
    });
    expect((await work.run([`localhost:${server.port}/a`])).stdout).toBe("ok");
    await work.run([`http://me:p%40ss@127.0.0.1:${server.port}`]);
    expect(server.last.header("authorization")).toBe(`Basic ${btoa("me:p@ss")}`);
    await work.run(["run", "api.toml"]);
    expect(server.last.header("host")).toBe(`api.test:${server.port}`);
  });

  test("a Unix socket", async () => {
    const work = project({ "api.toml": 'url = "http://app/x"\nunixSocket = "s.sock"' });
    using server = await recorder(undefined, { path: work.path("s.sock") });
    expect((await work.run(["run", "api.toml"])).stdout).toBe("ok");
    expect(server.last.header("host")).toBe("app");
  });
});

const ipv6 = await recorder(undefined, { host: "::1" }).catch(() => undefined);
test.skipIf(!ipv6)("IPv6, by address and as localhost", async () => {
  using server = ipv6;
  for (const url of [`${server?.url}`, `localhost:${server?.port}`])
    expect((await project().run([url])).stdout).toBe("ok");
});
