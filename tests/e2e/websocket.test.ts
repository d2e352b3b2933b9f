import { afterAll, describe, expect, test } from "bun:test";
import { eventually, project } from "../support/hail.ts";
import { available, freePort, tinyproxy } from "../support/servers.ts";
import { liveServer, throughSlowPipe, watch } from "./live/processes.ts";

const server = await liveServer("websocket-server.mjs");
afterAll(server.stop);
const host = `127.0.0.1:${server.ports.port}`;
const CLOSED = "Connection closed: 1000 (normal closure)\n";
const run = (keys: string, ...flags: string[]) =>
  project({ "a.toml": keys }).run(["run", "a.toml", ...flags]);
const at = (path: string, keys = "") => `url = "ws://${host}/${path}"\n${keys}`;
const closeCode = (id: string) =>
  eventually(async () => (await (await fetch(`http://${host}/closes`)).json())[id]);

describe("WebSocket", () => {
  test.each(["echo", "echo?deflate"])("a script sends text, JSON and binary frames to /%s", async (path) => {
    const script = `messages = [
      { send = "hi {{who}}", expect = "starts_with(@, 'hi')" },
      { send = { to = "{{who}}" } }, { expect = "to == '{{who}}'", timeout = 20 },
      { send = "AAEC/w==", type = "binary" }, { expect = "" }]`;
    expect(await run(at(path, script), "-e", 'who=a"é')).toMatchObject({
      code: 0,
      stdout: 'hi a"é\n{"to":"a\\"é"}\nAAEC/w==\n',
      stderr: CLOSED,
    });
  });

  test("expect passes over other messages, and assertions see them all", async () => {
    const keys = `messages = [{ send = { type = "ok" } }, { expect = "starts_with(type, 'ok')" }]
      assert = ["status == 101", "length(events) == 3"]`;
    const result = await run(at("chatty", keys), "-o", "json");
    expect(result.code).toBe(0);
    expect(result.json()).toMatchObject({
      body: ["welcome", { type: "noise" }, { type: "ok" }],
      trailers: { "close-code": "1000" },
    });
    expect(result.json().assertions.map((each) => each.passed)).toEqual([true, true, true]);
  });

  test.each([
    ["echo", [], "timed out after 0.2 s; nothing was received"],
    ["close?code=1000", [], "the connection closed first; the last message was bye"],
    ["chatty", ["--max-events", "1"], "ended before it was met"],
  ])("an expect that /%s never meets fails at its line", async (path, flags, why) => {
    const timeout = path === "echo" ? 0.2 : 20;
    const result = await run(at(path, `messages = [{ expect = "done", timeout = ${timeout} }]`), ...flags);
    expect(result.code).toBe(1);
    for (const text of ["check failed: expect done", "a.toml:2:", why]) expect(result.stderr).toContain(text);
  });

  test.each([
    ['messages = [{ expect = "a ==" }]', "a.toml:2:"],
    ['messages = [{ send = "{no", type = "json" }]', "not valid JSON"],
    ['messages = [{ send = "no!", type = "binary" }]', "base64"],
    ['subprotocols = ["a b"]', "subprotocol"],
  ])("%s is refused before connecting", async (keys, message) => {
    expect(await run(`url = "ws://127.0.0.1:${freePort()}"\n${keys}`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  test("with no script, lines of input are sent as they come, and their end closes cleanly", async () => {
    using hail = watch(project(), [`ws://${host}/echo?id=typed`]);
    hail.child.stdin.write("one\n");
    await hail.printed("one\n");
    hail.child.stdin.write("{{two}}\n");
    hail.child.stdin.end();
    expect(await hail.finished()).toEqual({ code: 0, stdout: "one\n{{two}}\n", stderr: CLOSED });
    expect(await closeCode("typed")).toBe(1000);
  });

  test("headers, auth and every subprotocol are offered", async () => {
    const keys = `auth = { type = "bearer", token = "t0ken" }\nparams = { q = "a b" }\nmaxEvents = 1`;
    const { url, headers, protocol } = (
      await run(at("about", keys), "-H", "Sec-WebSocket-Protocol: a, b")
    ).json();
    expect([url, headers.authorization, headers["sec-websocket-protocol"], protocol]).toEqual([
      "/about?q=a%20b",
      "Bearer t0ken",
      "a,b",
      "b",
    ]);
    expect((await run(at("about", 'subprotocols = ["unknown"]'))).stderr).toContain("hail offered unknown");
  });

  test.each([
    ["close?code=1001", 0, "bye\n", "Connection closed: 1001 (going away)"],
    ["close?code=4001&reason=expired", 1, "bye\n", "closed the connection: 4001 (expired)"],
    ["drop", 1, "kept\n", "was dropped: 1006"],
    ["denied", 1, "not here", "403 Forbidden"],
    ["page", 1, "not here", "200 OK, not 101"],
  ])("/%s ends with exit %i and keeps what had arrived", async (path, code, stdout, message) => {
    expect(await run(at(path, "streaming = true"))).toMatchObject({
      code,
      stdout,
      stderr: expect.stringContaining(message),
    });
  });

  test("a given timeout covers the handshake and silence", async () => {
    for (const path of ["silent", "echo"])
      expect(await run(at(path, "streaming = true"), "--timeout", "0.3")).toMatchObject({
        code: 1,
        stderr: expect.stringContaining("timed out"),
      });
  });

  test("limits and Ctrl+C send a close frame", async () => {
    expect(await run(at("chatty?id=count"), "--max-events", "2", "-q", "type")).toMatchObject({
      code: 0,
      stdout: '"noise"\n',
    });
    expect((await run(at("echo?id=time"), "--for", "0.1")).code).toBe(0);
    using hail = watch(project(), [`ws://${host}/chatty?id=user`]);
    await hail.printed("noise");
    hail.child.kill("SIGINT");
    expect(await hail.finished()).toMatchObject({ code: 130, stderr: "Stream cancelled by user\n" });
    expect(await Promise.all(["count", "time", "user"].map(closeCode))).toEqual([1000, 1000, 1000]);
  });

  test("wss verifies the certificate", async () => {
    const keys = `url = "wss://localhost:${server.ports.securePort}/echo"\nmessages = [{ send = "a", expect = "" }]`;
    expect((await run(keys)).stderr).toContain("certificate");
    expect(await run(`${keys}\ntls = { caFile = '${server.ca}' }`)).toMatchObject({ code: 0, stdout: "a\n" });
  });

  test.if(available("tinyproxy"))("a proxy carries it", async () => {
    using proxy = await tinyproxy("BasicAuth user sesame");
    const keys = at("echo", 'messages = [{ send = "a", expect = "" }]');
    expect((await run(keys, "--proxy", proxy.url)).stderr).toContain("407");
    expect(await run(keys, "--proxy", proxy.url.replace("//", "//user:sesame@"))).toMatchObject({
      code: 0,
      stdout: "a\n",
    });
  });

  test.each([
    [
      "a.ws",
      `WEBSOCKET ws://${host}/echo\n\n### Greet\n# @type json\n> {"a": 1}\n\n### Reply\n# @timeout 20\n<\n`,
    ],
    [
      "a.http",
      `WEBSOCKET ws://${host}/echo\nContent-Type: application/json\n\n===\n{"a": 1}\n=== wait-for-server\n`,
    ],
  ])("%s runs", async (name, text) => {
    expect(await project({ [name]: text }).run([name])).toMatchObject({ code: 0, stdout: '{"a": 1}\n' });
  });

  test.if(process.platform === "linux")("a slow reader slows the server", async () => {
    const { lines, megabytes } = await throughSlowPipe(project(), [
      `ws://${host}/flood?count=30000&pad=8000`,
      "--for",
      "600",
    ]);
    expect(lines).toBe(30_000);
    expect(megabytes).toBeWithin(1, 200);
  });
});

describe("GraphQL", () => {
  const operation = (query: string, more = "", address = `http://${host}/graphql`) =>
    `url = "${address}"\n${more}\ngraphql.query = '''${query}'''`;

  test("errors fail the request, and the body is still printed", async () => {
    expect(await run(operation('{ hello(name: "x") }'))).toMatchObject({
      code: 0,
      stdout: '{"data":{"hello":"hello x"}}',
    });
    const result = await run(operation("{ broken }"));
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("broken: it broke") });
    expect(result.json().data).toEqual({ broken: null });
    expect((await run(operation("{ broken }", 'assert = ["length(body.errors) == 1"]'))).code).toBe(0);
  });

  test("an operation that a .http file keeps in another file is checked, and subscribes", async () => {
    const work = project({
      "a.http": `GRAPHQL http://${host}/graphql\n\n< ./a.graphql\n###\nGRAPHQL http://${host}/graphql\n\n< ./b.graphql`,
      "a.graphql": "subscription { count(to: 1) }",
      "b.graphql": "{ broken }",
    });
    expect(await work.run(["run", "a.http", "--all"])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('{"data":{"count":1}}\n'),
      stderr: expect.stringContaining("broken: it broke"),
    });
  });

  test("a filter may start from a field of data", async () => {
    const more = `filter = "hello"\nassert = ["body.data.hello == 'hello x'"]`;
    expect(await run(operation('{ hello(name: "x") }', more))).toMatchObject({
      code: 0,
      stdout: '"hello x"\n',
    });
  });

  test("a subscription prints each result and ends when it is complete", async () => {
    const keys = operation(
      "# ticks\nsubscription($to: Int!) { count(to: $to) }",
      "graphql.variables = { to = 2 }",
    );
    expect(await run(keys)).toMatchObject({
      code: 0,
      stdout: '{"data":{"count":1}}\n{"data":{"count":2}}\n',
    });
    expect(
      await run(operation("subscription { forever }"), "--max-events", "1", "-q", "data.forever"),
    ).toMatchObject({ code: 0, stdout: "1\n" });
  });

  test("it carries auth and connectionParams, over TLS too", async () => {
    const more = `auth = { type = "bearer", token = "t0ken" }\ngraphql.connectionParams = { token = "{{key}}" }`;
    const keys = operation(
      "subscription { login }",
      more,
      `https://localhost:${server.ports.securePort}/graphql`,
    );
    expect((await run(keys, "-k", "-e", 'key=a"b')).json()).toEqual({ data: { login: 'Bearer t0ken a"b' } });
  });

  test("a query goes over a ws:// URL", async () => {
    expect((await run(operation('{ hello(name: "x") }', "", `ws://${host}/graphql`))).json()).toEqual({
      data: { hello: "hello x" },
    });
  });

  test.each([
    ["subscription { flaky }", "graphql", "flaky: it broke"],
    ["subscription { nothing }", "graphql", 'Cannot query field "nothing"'],
    ["subscription { forever }", "graphql?forbidden", "4403 (Forbidden)"],
    ["subscription { forever }", "chatty", "not graphql-transport-ws"],
    ["subscription { forever }", "denied", "403 Forbidden"],
  ])("%s at /%s fails", async (query, path, message) => {
    expect(await run(operation(query, "", `http://${host}/${path}`))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });
});
