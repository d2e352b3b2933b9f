import { describe, expect, test } from "bun:test";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { eventually, project } from "../support/hail.ts";
import { throughSlowPipe, watch } from "./live/processes.ts";

const SSE = "text/event-stream";

/** A server whose answers the test writes, piece by piece. */
async function serve(type: string, answer: (response: ServerResponse, nth: number) => unknown) {
  const seen: { request: IncomingMessage; response: ServerResponse; closed: boolean }[] = [];
  const server = createServer((request, response) => {
    const entry = { request, response, closed: false };
    request.socket.on("close", () => Object.assign(entry, { closed: true }));
    answer(response.setHeader("Content-Type", type), seen.push(entry));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}/`;
  return { url, seen, [Symbol.dispose]: () => server.close().closeAllConnections() };
}

const drop = (response: ServerResponse, text: string) => response.write(text, () => response.socket.end());

describe("HTTP streams", () => {
  test.each([
    [SSE, "", 'data: {"n":1}\n\n'],
    ["application/x-ndjson", "", '{"n":1}\n'],
    ["application/jsonl; charset=utf-8", "", '{"n":1}\r\n'],
    ["application/stream+json", "", '{\n  "n":1\n}\n'],
    ["text/plain", "streaming = true", 'data: {"n":1}\r\r'],
    ["application/json", "streaming = true", '{"n":1}\n'],
  ])("%s: the first event is printed before the second is sent", async (type, keys, event) => {
    using server = await serve(type, (response) => response.write(event));
    const work = project({ "a.toml": `url = "${server.url}"\n${keys}` });
    using raw = watch(work, ["run", "a.toml"]);
    using filtered = watch(work, ["run", "a.toml", "-q", "n"]);
    await Promise.all([raw.printed(event), filtered.printed("1\n")]);
    for (const { response } of server.seen) response.end(event.replace("1", "2"));
    expect(await raw.finished()).toEqual({ code: 0, stdout: event + event.replace("1", "2"), stderr: "" });
    expect(await filtered.finished()).toEqual({ code: 0, stdout: "1\n2\n", stderr: "" });
  });

  test("one data line that arrives in two writes, split inside a character, is one event", async () => {
    const bytes = Buffer.from('data: "a"\n\ndata: "é"\n\n');
    using server = await serve(SSE, (response) => response.write(bytes.subarray(0, -4)));
    using hail = watch(project(), [server.url, "-q", "@", "-r"]);
    await hail.printed("a\n");
    server.seen[0].response.end(bytes.subarray(-4));
    expect((await hail.finished()).stdout).toBe("a\né\n");
  });

  test("a language model's answer is printed as text", async () => {
    const deltas = [{ role: "assistant" }, { content: "Hel" }, { content: "lo" }];
    const events = deltas.map((delta) => `data: ${JSON.stringify({ choices: [{ delta }] })}\n\n`);
    using server = await serve(SSE, (response) => response.end(`: hi\n\n${events.join("")}data: [DONE]\n\n`));
    expect(await project().run([server.url, "-q", "choices[0].delta.content", "-r", "--join"])).toMatchObject(
      { code: 0, stdout: "Hello" },
    );
  });

  test("--max-events stops at the end of that event, and assertions see the events", async () => {
    using server = await serve(SSE, (response) =>
      response.write("data: 1\r\n\r\n: note\ndata: 2\n\ndata: 3\n\n"),
    );
    const work = project({ "a.toml": `url = "${server.url}"\nassert = ["length(events) == {{count}}"]` });
    const run = (count: number) => work.run(["run", "a.toml", "--max-events", "2", "-e", `count=${count}`]);
    expect(await run(2)).toMatchObject({ code: 0, stdout: "data: 1\r\n\r\n: note\ndata: 2\n\n" });
    expect((await run(3)).code).toBe(1);
  });

  test("--for ends a silent stream with success, and --timeout with an error", async () => {
    using server = await serve(SSE, (response) => response.write("data: 1\n\n"));
    expect(await project().run([server.url, "--for", "0.5"])).toMatchObject({ code: 0, stderr: "" });
    expect(await project().run([server.url, "--timeout", "0.3"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("timed out"),
    });
  });

  test("Ctrl+C closes the connection and exits 130", async () => {
    using server = await serve(SSE, (response) => response.write("data: 1\n\n"));
    using hail = watch(project(), [server.url, "--reconnect"]);
    await hail.printed("data: 1");
    hail.child.kill("SIGINT");
    expect(await hail.finished()).toEqual({
      code: 130,
      stdout: "data: 1\n\n",
      stderr: "Stream cancelled by user\n",
    });
    await eventually(() => server.seen[0].closed);
  });

  test("a dropped connection is an error that keeps what had arrived", async () => {
    using server = await serve(SSE, (response) => drop(response, "data: 1\n\ndata: 2"));
    const work = project();
    expect(await work.run([server.url, "-q", "@"])).toMatchObject({
      code: 1,
      stdout: "1\n",
      stderr: expect.stringContaining("cut off"),
    });
    expect((await work.run([server.url, "-s", "kept"])).code).toBe(1);
    expect(work.read("kept")).toBe("data: 1\n\ndata: 2");
  });

  test("--reconnect resumes after the last whole event, through a 503, until a 204", async () => {
    const answers = [
      (response) => drop(response, "retry: 5\nid: 1\ndata: a\n\nid: 2\ndata: hal"),
      (response) => response.writeHead(503).end(),
      (response) => response.end("id: 2\ndata: b\n\ndata: c\n\n"),
      (response) => response.writeHead(204).end(),
    ];
    using server = await serve(SSE, (response, nth) => answers[nth - 1](response));
    const result = await project().run([server.url, "--reconnect", "-H", "X-Key: k"]);
    expect(result).toMatchObject({
      code: 0,
      stdout: "retry: 5\nid: 1\ndata: a\n\nid: 2\ndata: b\n\ndata: c\n\n",
    });
    expect(result.stderr).toContain("Reconnecting in 5.0 ms");
    const sent = server.seen.map(
      ({ request: { headers } }) => `${headers["x-key"]} ${headers["last-event-id"]}`,
    );
    expect(sent).toEqual(["k undefined", "k 1", "k 1", "k 2"]);
  });

  test("--reconnect runs auth again, so a token that expired is renewed", async () => {
    using tokens = await serve("application/json", (response, nth) =>
      response.end(`{"access_token":"t${nth}"}`),
    );
    using server = await serve(SSE, (response, nth) =>
      nth === 2 ? response.writeHead(401).end() : response.end(`retry: 1\nid: ${nth}\ndata: ${nth}\n\n`),
    );
    const work = project({
      "a.toml": `url = "${server.url}"\nauth = { type = "oauth2", clientId = "c", tokenUrl = "${tokens.url}" }`,
    });
    const result = await work.run(["run", "a.toml", "--reconnect", "--max-events", "2", "-q", "@"]);
    expect(result).toMatchObject({ code: 0, stdout: "1\n3\n" });
    expect(
      server.seen.map(({ request: { headers } }) => `${headers.authorization} ${headers["last-event-id"]}`),
    ).toEqual(["Bearer t1 undefined", "Bearer t1 1", "Bearer t2 1"]);
  });

  test("a GraphQL subscription over SSE fails on errors, and is not resumed once complete", async () => {
    const body =
      'data: {"data":{"n":1}}\n\ndata: {"errors":[{"message":"it broke"}]}\n\nevent: complete\ndata:\n\n';
    using server = await serve(SSE, (response) => response.end(body));
    const work = project({
      "a.toml": `url = "${server.url}"\nheaders.Accept = "${SSE}"\ngraphql.query = "subscription { n }"`,
    });
    expect(await work.run(["run", "a.toml", "--reconnect"])).toMatchObject({
      code: 1,
      stdout: body,
      stderr: expect.stringContaining("it broke"),
    });
    expect(server.seen.length).toBe(1);
  });

  test.each([
    [401, 2, "reconnection with 401"],
    [503, 12, "limit of 10 reconnections"],
  ])("--reconnect gives up on %i", async (status, tries, message) => {
    using server = await serve(SSE, (response, nth) =>
      response.writeHead(nth === 1 ? 200 : status).end("retry: 1\n\n"),
    );
    expect(await project().run([server.url, "--reconnect"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
    expect(server.seen.length).toBeLessThanOrEqual(tries);
  });

  test("limits count across reconnections, and end the wait for one", async () => {
    using server = await serve(SSE, (response, nth) =>
      response.end(`retry: ${nth < 3 ? 1 : 600_000}\ndata: ${nth}\n\n`),
    );
    const run = (...flags: string[]) => project().run([server.url, "--reconnect", "-q", "@", ...flags]);
    expect(await run("--max-events", "2")).toMatchObject({ code: 0, stdout: "1\n2\n" });
    expect((await run("--for", "0.3")).code).toBe(0);
  });

  test("an error's body is shown whole, and is not reconnected", async () => {
    using server = await serve("application/json", (response) =>
      response.writeHead(401).end('{\n"error": "no"}'),
    );
    const work = project({ "a.toml": `url = "${server.url}"\nstreaming = true\nreconnect = true` });
    expect(await work.run(["run", "a.toml", "-q", "error"])).toMatchObject({ code: 1, stdout: '"no"\n' });
    expect(server.seen.length).toBe(1);
  });

  test("an endless line hits a limit, unless the type never promised lines", async () => {
    const line = Buffer.alloc(33 * 2 ** 20, "x");
    using events = await serve("application/x-ndjson", (response) => response.write(line));
    expect(await project().run([events.url, "-q", "a"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("limit of 32 MB"),
    });
    using text = await serve("text/plain", (response) => response.end(line));
    const result = await project({ "a.toml": `url = "${text.url}"\nstreaming = true` }).run([
      "run",
      "a.toml",
    ]);
    expect([result.code, result.bytes.length]).toEqual([0, line.length]);
  });

  test.if(process.platform === "linux")(
    "a million events through a slow pipe stay under 200 MB",
    async () => {
      const thousand = `data: {"n":1,"pad":"${"x".repeat(200)}"}\n\n`.repeat(1000);
      using server = await serve(SSE, async (response) => {
        for (let count = 0; count < 1000; count++)
          if (!response.write(thousand)) await once(response, "drain");
        response.end();
      });
      const [raw, filtered] = await Promise.all(
        [[], ["-q", "n"]].map((flags) => throughSlowPipe(project(), [server.url, ...flags])),
      );
      expect([raw.lines, filtered.lines]).toEqual([2_000_000, 1_000_000]);
      for (const { megabytes } of [raw, filtered]) expect(megabytes).toBeWithin(1, 200);
    },
    120_000,
  );
});
