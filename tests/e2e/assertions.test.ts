import { describe, expect, test } from "bun:test";
import { project } from "../support/hail.ts";
import { notesApi, reply, request } from "../support/notes-api.ts";
import { recorder } from "../support/recorder.ts";

const USER = '{"id":9007199254740993,"name":"Ann","price":2.50,"ok":true,"tags":["a"],"none":null,"zero":0}';

async function check(keys: Record<string, unknown>, body = USER, more = {}, files = {}) {
  using server = await notesApi();
  const { run } = project({ "api.toml": request("A", reply(server.url, body, more), keys), ...files });
  const result = await run(["run", "api.toml", "-o", "json", "-e", "who=Ann"]);
  const assertions: { passed: boolean; message?: string }[] = result.stdout ? result.json().assertions : [];
  return { ...result, assertions, passed: assertions.map(({ passed }) => passed), sent: server.seen.length };
}

describe("assert", () => {
  test("sees the status, headers, body, text, duration and size", async () => {
    const assert = [
      "status == 200",
      "headers.\"x-id\" == 'h-1'",
      "body.id == 9007199254740993",
      "body.name == '{{who}}'",
      "body.name == '{{name}}'",
      "contains(text, '2.50')",
      "duration > 0",
      `size == ${USER.length}`,
      "body.zero",
      "headers.date != 'headers.Date' && body.headers.Date == null && !(body | headers.Date)",
      "header:X-Id",
      "regex:A.n",
    ];
    const { code, passed } = await check({ assert, extract: { name: "name" } });
    expect([code, passed]).toEqual([0, assert.map(() => true)]);
  });

  test("reports every failure, with both sides and its line", async () => {
    const assert = [
      "body.name == body.tags[0]",
      "body.id == 9007199254740992",
      "body.none",
      "body.tags[1:]",
      "length(body.nope) > 0",
      "header:X-None",
    ];
    const { code, passed, assertions, stderr } = await check({ assert });
    expect([code, passed]).toEqual([1, assert.map(() => false)]);
    expect(assertions[0].message).toMatch(/"Ann".*"a"/s);
    expect(stderr).toContain("api.toml:4:");
  });

  test("says so when there is no JSON to read", async () => {
    const { assertions } = await check({ assert: ["body.id == 1"] }, "<h1>down</h1>", { type: "text/html" });
    expect(assertions[0].message).toContain("there is no JSON to read: the body is <h1>down</h1>");
  });

  test.each([
    [{ assert: ["status == 404"] }, 0],
    [{ expectedStatusCodes: "200,4xx" }, 0],
    [{ assert: ["body.status == 'gone'"] }, 1],
  ])("a 404 passes only when the status is checked: %j", async (keys, code) => {
    const result = await check(keys, '{"status":"gone"}', { status: "404" });
    expect([result.code, result.passed]).toEqual([code, [true]]);
  });

  test.each([
    [{ assert: ["status =="] }, "syntax"],
    [{ assert: ["stauts == 200"] }, 'did you mean "status"'],
    [{ assert: ["error == null"] }, "body.error"],
    [{ assert: ['status == 200 && headers."X-Debug" == null'] }, 'write "x-debug"'],
    [{ assert: ["status == {{nope}}"] }, "missing variable: nope"],
    [{ extract: { a: "b[" } }, "syntax"],
    [{ expectedStatusCodes: "ok" }, "not a status code"],
    [{ expectedBodyPattern: "(" }, "invalid regular expression"],
    [{ schema: "none.json" }, "no such file"],
  ])("%j is refused before anything is sent", async (keys, message) => {
    const { code, stderr, sent } = await check(keys);
    expect(stderr).toContain(message);
    expect(stderr).toContain("api.toml:4:");
    expect([code, sent]).toEqual([2, 0]);
  });

  test("leaves the body streaming when no check reads it", async () => {
    let finish = () => {};
    using server = await recorder((_, socket) => {
      socket.write("HTTP/1.1 200 OK\r\nX-Id: 7\r\nContent-Length: 9\r\n\r\nfirst");
      finish = () => socket.write("last");
    });
    const keys = { assert: ["status == 200 && size == 9"], extract: { id: "header:X-Id" } };
    const child = project({ "api.toml": request("A", server.url, keys) }).spawn(["run", "api.toml"]);
    expect(Buffer.from((await child.stdout.getReader().read()).value ?? []).toString()).toBe("first");
    finish();
    expect(await child.exited).toBe(0);
  });

  test("does not pass on the start of a stream that was too long to keep", async () => {
    using server = await recorder(() => ({ body: `${`${"x".repeat(1e5)}\n`.repeat(60)}error\n` }));
    const keys = { streaming: true, assert: ["!contains(text, 'error')"] };
    const { code, stdout } = await project({ "api.toml": request("A", server.url, keys) }).run(["test"]);
    expect(stdout).toContain("only the first 5 MB");
    expect(code).toBe(1);
  });

  test("sees a stream's events, and extracts from them", async () => {
    using server = await recorder(() => ({
      headers: { "Content-Type": "text/event-stream" },
      body: 'data: {"n":1}\n\ndata: two\n\ndata: 3\n\n',
    }));
    const keys = {
      maxEvents: 2,
      extract: { n: "events[0].n" },
      assert: ["length(events) == 2", "events[1] == 'two'", "events[0].n == {{n}}", "events[0].n == 2"],
    };
    const { json } = await project({ "api.toml": request("A", server.url, keys) }).run([
      "test",
      "-o",
      "json",
    ]);
    expect(json().results[0].assertions.map(({ passed }) => passed)).toEqual([true, true, true, false]);
  });
});

describe("restcli's checks", () => {
  test("pass on a match", async () => {
    const fields = {
      name: "{{who}}",
      id: "/^\\d+993$/",
      price: "2.50",
      ok: true,
      none: "null",
      "tags[0]": "a",
    };
    const keys = {
      expectedStatusCodes: [204, "2xx"],
      expectedBodyExact: USER,
      expectedBodyContains: "Ann",
      expectedBodyPattern: "(?i)^\\{.*ANN",
      expectedBodyFields: fields,
    };
    const { code, passed } = await check(keys);
    expect([code, passed]).toEqual([0, Array(10).fill(true)]);
  });

  test("fail with what was found, from a .http file too", async () => {
    using server = await notesApi();
    const directives = [
      "StatusCodes 201,3xx",
      'BodyExact "OK"',
      'Body "Bob"',
      'BodyPattern "^x"',
      "BodyField name=/^B/",
      "BodyField constructor=1",
    ];
    const { run } = project({
      "api.http": `${directives.map((each) => `# @expected${each}\n`).join("")}# @assert size == 0\nGET ${reply(server.url, USER)}\n`,
    });
    const { code, json, stderr } = await run(["api.http", "-o", "json"]);
    expect([code, json().assertions.map(({ passed }) => passed)]).toEqual([1, Array(7).fill(false)]);
    for (const text of ["status is 200", 'name is "Ann"', "there is no such field", "api.http:5:"])
      expect(stderr).toContain(text);
  });
});

describe("schema", () => {
  const files = {
    "s/user.json": JSON.stringify({
      $id: "https://example.com/user.json",
      required: ["id"],
      additionalProperties: false,
      properties: { id: { type: "integer" }, tags: { items: { $ref: "parts.json#/$defs/tag" } } },
    }),
    "s/parts.json": `\ufeff${JSON.stringify({ $id: "urn:parts", $defs: { tag: { type: "string" } } })}`,
  };

  test("passes a body that fits, through a $ref to another file", async () => {
    const { code, passed } = await check(
      { schema: "s/user.json" },
      '{"id":9007199254740993,"tags":["a"]}',
      {},
      files,
    );
    expect([code, passed]).toEqual([0, [true]]);
  });

  test("tells long integers apart, and shows their digits", async () => {
    const [a, b] = ["1234567890123456789", "1234567890123456790"];
    const schema = { additionalProperties: { uniqueItems: true, type: "array" } };
    const body = `{"apart":[${a},${b},-${a},-${b}],"same":[${a},${a}],"one":${a}}`;
    const { assertions } = await check({ schema: "s.json" }, body, {}, { "s.json": JSON.stringify(schema) });
    expect(assertions[0].message?.split("\n")).toEqual([
      "body.same: Duplicate items at indexes 0 and 1.",
      `body.one is ${a}: Instance type "number" is invalid. Expected "array".`,
    ]);
  });

  test("names each place that does not fit", async () => {
    const { code, assertions } = await check(
      { schema: "s/user.json" },
      '{"tags":["a",2],"x y":1}',
      {},
      files,
    );
    expect(code).toBe(1);
    expect(assertions[0].message?.split("\n")).toEqual([
      'body: Instance does not have required property "id".',
      'body.tags[1] is 2: Instance type "number" is invalid. Expected "string".',
      "body.x y is not allowed",
    ]);
  });

  test.each([
    ["{", "is not JSON"],
    ["[]", "must be a JSON object"],
    ['{"$ref":"#/$defs/none"}', "was not found"],
    ['{"$dynamicRef":"#a"}', "$dynamicRef"],
  ])("refuses the schema %s", async (schema, message) => {
    const { code, stderr, sent } = await check({ schema: "s.json" }, USER, {}, { "s.json": schema });
    expect(stderr).toContain(message);
    expect([code, sent]).toEqual([2, 0]);
  });
});

describe("retry", () => {
  test.each([
    [10, 0, '{"n":3}'],
    [2, 1, '{"n":2}'],
  ])("with times = %d it prints only the last try", async (times, code, stdout) => {
    let n = 0;
    using server = await recorder(() => ({ json: { n: ++n } }));
    const { run } = project({
      "api.toml": request("A", server.url, { retry: { times, delay: 0 }, assert: ["body.n == 3"] }),
    });
    expect(await run(["run", "api.toml"])).toMatchObject({ code, stdout });
  });

  test("waits as long as Retry-After says, and can be interrupted", async () => {
    using server = await recorder(() => ({ status: 503, headers: { "Retry-After": "120" } }));
    const child = project({ "api.toml": request("A", server.url, { retry: { times: 3, delay: 0 } }) }).spawn([
      "run",
      "api.toml",
      "-v",
    ]);
    let log = "";
    for await (const chunk of child.stderr) {
      log += Buffer.from(chunk);
      if (log.includes("trying again")) break;
    }
    expect(log).toContain("trying again in 120 s");
    child.kill("SIGINT");
    expect([await child.exited, server.seen.length]).toEqual([130, 1]);
  });
});
