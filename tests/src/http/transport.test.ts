import { describe, expect, test } from "bun:test";
import { createServer, type ServerHttp2Stream } from "node:http2";
import type { AddressInfo, Socket } from "node:net";
import { gzipSync } from "node:zlib";
import { Request } from "../../../src/api/request.ts";
import { Response } from "../../../src/api/response.ts";
import { CookieJar } from "../../../src/http/cookie-jar.ts";
import { WireTransport } from "../../../src/http/transport.ts";
import { memoryShelf } from "../../../src/store/saved.ts";
import { recorder } from "../../support/recorder.ts";

const options = { signal: new AbortController().signal };

describe("HTTP/1.1", () => {
  async function answer(...parts: (string | Buffer)[]) {
    const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
    using server = await recorder((_, socket) => void socket.end(bytes));
    const request = new Request({ url: server.url, connection: { proxy: "" } });
    const response = await new WireTransport().send(request, options);
    return { response, text: (await response.content()).text() };
  }

  test("a last header or trailer keeps its last letter, and CR and NUL become spaces", async () => {
    const { response } = await answer(
      "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nA: a\rb\0c\r\nB: voilà\r\n\r\n0\r\nC: déjà\r\n\r\n",
    );
    const { headers, trailers } = response;
    expect([headers.get("a"), headers.get("b"), trailers.get("c")]).toEqual(["a b c", "voilà", "déjà"]);
  });

  test("transfer codings are undone, before content codings", async () => {
    const body = gzipSync(gzipSync("hello"));
    const head = "HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nTransfer-Encoding: gzip";
    const chunked = await answer(
      `${head}, chunked\r\n\r\n${body.length.toString(16)}\r\n`,
      body,
      "\r\n0\r\n\r\n",
    );
    expect([chunked.text, (await answer(`${head}\r\n\r\n`, body)).text]).toEqual(["hello", "hello"]);
  });
});

describe("HTTP/2", () => {
  const ok = (stream: ServerHttp2Stream) => {
    stream.respond();
    stream.end("ok");
  };

  /** The first request is answered, the second gets `second`, and any later one is answered again. */
  async function serve(second: (stream: ServerHttp2Stream, socket: Socket) => void) {
    const sockets: Socket[] = [];
    const seen: string[][] = [];
    const server = createServer().on("connection", (socket) => sockets.push(socket));
    server.on("stream", (stream, _headers, _flags, raw) => {
      stream.on("error", () => {}).resume();
      (seen.push(raw) === 2 ? second : ok)(stream, sockets.at(-1) as Socket);
    });
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
    const transport = new WireTransport();
    const send = (method = "GET", headers: [string, string][] = [], timeout = 20) =>
      transport
        .send(
          new Request({ url, method, headers, connection: { httpVersion: "2", proxy: "", timeout } }),
          options,
        )
        .then(async (response) => (await response.content()).text())
        .catch((error) => error.message);
    expect(await send()).toBe("ok");
    const stop = () => {
      for (const socket of sockets) socket.destroy();
      server.close();
    };
    return { send, seen, sockets, [Symbol.dispose]: stop };
  }

  test.each([
    ["GET", /^ok$/, 3],
    ["POST", /with no answer|was reset/, 2],
  ])("when a kept connection dies, only a safe request is sent again: %s", async (method, result, count) => {
    using server = await serve((_, socket) => socket.destroy());
    expect([await server.send(method), server.seen.length]).toEqual([expect.stringMatching(result), count]);
  });

  test("a connection that went silent is not used again", async () => {
    using server = await serve(() => {});
    expect(await server.send("GET", [], 0.1)).toStartWith("timed out");
    expect([await server.send(), server.sockets.length]).toEqual(["ok", 2]);
  });

  test.each([
    [2, "gave up on the request (INTERNAL_ERROR)"],
    [8, "with no answer"],
  ])("a stream reset with code %d is not blamed on the version", async (code, message) => {
    using server = await serve((stream) => stream.close(code));
    expect(await server.send()).toContain(message);
  });

  test("any header may repeat, and a forbidden TE is left out", async () => {
    using server = await serve(ok);
    const headers: [string, string][] = [
      ["User-Agent", "a"],
      ["User-Agent", "b"],
      ["TE", "gzip"],
    ];
    expect(await server.send("GET", headers)).toBe("ok");
    expect(server.seen[1]?.slice(8)).toEqual(["user-agent", "a", "user-agent", "b"]);
  });
});

test.each([
  ["api", "Domain=api", "api", "a=1"],
  ["api", "Domain=.API", "api", "a=1"],
  ["api", "Domain=api", "other.api", null],
  ["a.co.uk", "Domain=co.uk", "a.co.uk", null],
  ["shop.test", "Domain=shop.test", "www.shop.test", "a=1"],
  ["shop.test", "Path=/", "www.shop.test", null],
  ["shop.test", "Secure", "shop.test", null],
  ["shop.test", "Max-Age=0", "shop.test", null],
])("a cookie from %s with %s, in a later run to %s", async (from, attribute, to, sent) => {
  const shelf = memoryShelf();
  const headers: [string, string][] = [["Set-Cookie", `a=1; ${attribute}`]];
  const first = new Request({ url: `http://${from}/` });
  await new CookieJar(shelf).keep(new Response({ request: first, status: 200, headers }));
  const next = new Request({ url: `http://${to}/` });
  await new CookieJar(shelf).attach(next);
  expect(next.headers.get("Cookie")).toBe(sent);
});
