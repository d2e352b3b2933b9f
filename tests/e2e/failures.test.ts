import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { BINARY, eventually, project } from "../support/hail.ts";
import { type Handler, recorder } from "../support/recorder.ts";
import { freePort } from "../support/servers.ts";

const raw =
  (answer: string | Buffer): Handler =>
  (_, socket) =>
    void socket.end(answer);
const stall: Handler = () => undefined;
const ONE_LINE = /^error: [^\n]+; [^\n]+\n$/;

describe("a failure is one line with a cause and a way out, and exit 1", () => {
  test.each<[string, Handler, string]>([
    ["no answer in time", stall, "timed out"],
    [
      "a body that stalls",
      (_, socket) => void socket.write("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabc"),
      "timed out",
    ],
    ["a closed connection", raw(""), "closed the connection with no answer"],
    ["a reset", (_, socket) => void socket.resetAndDestroy(), "reset"],
    ["another protocol", raw("SSH-2.0-OpenSSH\r\n"), 'not valid HTTP: it starts with "SSH-2.0'],
    ["a bad status line", raw("HTTP/1.1 abc\r\n\r\n"), "status line"],
    ["a short body", raw("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabc"), "after 3 of 9 bytes"],
    [
      "two lengths",
      raw("HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab"),
      "Content-Length",
    ],
    ["no last chunk", raw("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n"), "cut off"],
    ["a bad chunk", raw("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n"), "chunk's size"],
    ["false gzip", () => ({ headers: { "Content-Encoding": "gzip" }, body: "plain" }), "not valid gzip"],
    [
      "cut gzip",
      () => ({ headers: { "Content-Encoding": "gzip" }, body: gzipSync("a".repeat(999)).subarray(0, 15) }),
      "not valid gzip",
    ],
    ["endless redirects", () => ({ status: 302, headers: { Location: "/" } }), "limit of 20 redirects"],
    [
      "a redirect to a file",
      () => ({ status: 302, headers: { Location: "file:///etc/hosts" } }),
      "not an http or https URL",
    ],
    ["endless headers", raw(`HTTP/1.1 200 OK\r\n${"A: b\r\n".repeat(200_000)}`), "limit of 1024 KB"],
  ])("%s", async (_, handler, cause) => {
    using server = await recorder(handler);
    const { code, stderr } = await project().run([
      server.url,
      "--timeout",
      cause === "timed out" ? "0.3" : "20",
    ]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
    expect(stderr).toMatch(ONE_LINE);
  });

  test("a refused connection, with and without TLS", async () => {
    for (const scheme of ["http", "https"]) {
      const { code, stderr } = await project().run([`${scheme}://localhost:${freePort()}`]);
      expect([code, stderr]).toEqual([1, expect.stringContaining("connection refused by localhost:")]);
      expect(stderr).toMatch(ONE_LINE);
    }
  });

  test("a name that cannot be looked up", async () => {
    // A label this long is refused by the resolver itself, so no query leaves the machine.
    const { code, stderr } = await project().run([`http://${"a".repeat(70)}.invalid`]);
    expect([code, stderr]).toEqual([1, expect.stringContaining("unknown host")]);
  });

  test("TLS to a port that speaks plain HTTP", async () => {
    using server = Bun.listen({
      hostname: "127.0.0.1",
      port: 0,
      socket: { data: (socket) => void socket.end("HTTP/1.1 400 Bad\r\n\r\n") },
    });
    const { code, stderr } = await project().run([`https://127.0.0.1:${server.port}`]);
    expect([code, stderr]).toEqual([1, expect.stringContaining("try http://")]);
  });
});

test("a status of 400 and up is exit 1, with the body still printed", async () => {
  using server = await recorder(() => ({ status: 404, body: "gone" }));
  expect(await project().run([server.url])).toMatchObject({
    code: 1,
    stdout: "gone",
    stderr: expect.stringContaining("404"),
  });
});

test("a slow body is no timeout while bytes keep coming", async () => {
  using server = await recorder(async (_, socket) => {
    socket.write("HTTP/1.1 200 OK\r\nContent-Length: 12\r\n\r\n");
    for (let count = 0; count < 12; count++) await Bun.sleep(100).then(() => socket.write("x"));
    return undefined;
  });
  expect(await project().run([server.url, "--timeout", "1"])).toMatchObject({
    code: 0,
    stdout: "x".repeat(12),
  });
});

test("when a kept connection dies, a GET is sent again and a POST never is", async () => {
  for (const [method, code, count] of [
    ["GET", 0, 3],
    ["POST", 1, 2],
  ] as const) {
    using server = await recorder((_, socket) =>
      server.seen.length === 2 ? void socket.destroy() : { body: "ok" },
    );
    const work = project({
      "api.toml": `[[requests]]\nurl = "${server.url}/1"\n[[requests]]\nmethod = "${method}"\nurl = "${server.url}/2"`,
    });
    const result = await work.run(["run", "api.toml", "--all"]);
    // A slow machine may give the POST a connection of its own, and then too it is sent once.
    expect([result.code, server.seen.length]).toEqual([code, count]);
  }
});

test("a server that refuses an upload early is heard", async () => {
  const socket = {
    data: (client) => void client.write("HTTP/1.1 413 Too Large\r\nContent-Length: 2\r\n\r\nno"),
  };
  using server = Bun.listen({ hostname: "127.0.0.1", port: 0, socket });
  const work = project({ big: Buffer.alloc(30_000_000) });
  expect(await work.run([`127.0.0.1:${server.port}`, "-b", "@big"])).toMatchObject({ code: 1, stdout: "no" });
});

describe("-s", () => {
  test.each<[string, Handler, number, string]>([
    ["replaces the file", () => ({ body: "new" }), 0, "new"],
    [
      "keeps the older file when the body is cut off",
      raw("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabc"),
      1,
      "old",
    ],
    ["keeps the older file when the status is an error", () => ({ status: 500, body: "oops" }), 1, "old"],
  ])("%s", async (_, handler, code, content) => {
    using server = await recorder(handler);
    const work = project({ out: "old" });
    expect([
      (await work.run([server.url, "-s", "out"])).code,
      work.read("out"),
      readdirSync(work.dir),
    ]).toEqual([code, content, ["out"]]);
  });

  test("to - is standard output, and makes no file", async () => {
    using server = await recorder();
    const work = project();
    expect([(await work.run([server.url, "-s", "-"])).stdout, readdirSync(work.dir)]).toEqual(["ok", []]);
  });

  test.each(["status == 404", "status == 404 && text == 'gone'"])(
    "keeps the older file when %s expects the error",
    async (check) => {
      using server = await recorder(() => ({ status: 404, body: "gone" }));
      const work = project({ out: "old", "api.toml": `url = "${server.url}"\nassert = ["${check}"]` });
      const { code, stdout } = await work.run(["run", "api.toml", "-s", "out"]);
      expect([code, stdout, work.read("out")]).toEqual([0, "gone", "old"]);
    },
  );

  test("to a folder that is not there sends nothing", async () => {
    using server = await recorder();
    const { code, stderr } = await project().run(["POST", server.url, "-s", "no/such"]);
    expect([code, stderr, server.seen]).toEqual([
      2,
      "error: cannot write no/such: no such file or folder\n",
      [],
    ]);
  });

  test("Ctrl+C exits 130 and leaves no partial file", async () => {
    using server = await recorder(
      (_, socket) => void socket.write("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabc"),
    );
    const work = project({ out: "old" });
    const child = work.spawn([server.url, "-s", "out"]);
    await eventually(() => server.seen.length);
    child.kill("SIGINT");
    expect([await child.exited, work.read("out"), readdirSync(work.dir)]).toEqual([130, "old", ["out"]]);
  });
});

test("a closed pipe ends an endless body quietly", async () => {
  using server = await recorder((_, socket) => {
    const more = () => socket.write("line\n".repeat(9999), (error) => error || setImmediate(more));
    socket.write("HTTP/1.1 200 OK\r\n\r\n", more);
    return undefined;
  });
  const work = project();
  const child = Bun.spawn(["bash", "-c", 'set -o pipefail; "$0" "$1" 2>&1 | head -n 1', BINARY, server.url], {
    env: work.env,
    cwd: work.dir,
  });
  expect([await child.stdout.text(), await child.exited]).toEqual(["line\n", 0]);
});

test("a compressed body that expands without end streams, or stops at the limit when it must be held", async () => {
  const member = gzipSync(Buffer.alloc(2 ** 24, " "));
  using server = await recorder(() => ({
    headers: { "Content-Encoding": "gzip" },
    body: Buffer.concat(Array(40).fill(member)),
  }));
  const work = project();
  expect((await work.run([server.url, "-s", "/dev/null"])).code).toBe(0);
  expect(await work.run([server.url, "-q", "a"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("limit of 512 MB"),
  });
});
