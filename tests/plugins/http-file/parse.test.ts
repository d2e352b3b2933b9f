import { describe, expect, test } from "bun:test";
import { collection, data, failure, first, warnings } from "./read.ts";

const body = (type: string, text: string) => {
  const { method, url, headers, ...rest } = first(`POST http://h\nContent-Type: ${type}\n\n${text}`);
  return rest;
};

describe("the request line", () => {
  test.each([
    ["http://h/a", { method: "GET", url: "http://h/a" }],
    ["{{base}}/a\n\nbody", { method: "GET", url: "{{base}}/a" }],
    [
      "  post \t localhost:8080/a  http/1.0 ",
      { method: "post", url: "localhost:8080/a", httpVersion: "1.0" },
    ],
    ["GET https://h HTTP/2 (Prior Knowledge)", { url: "https://h", httpVersion: "2" }],
    ["MKCALENDAR http://h", { method: "MKCALENDAR" }],
    ["{{verb}} {{base}}", { method: "{{verb}}", url: "{{base}}" }],
    ["GET http://h/a#top # a note", { url: "http://h/a#top" }],
    ["GET http://h\n  ?a=1\n  # &b=2\n&c=3 HTTP/1.1", { url: "http://h?a=1&c=3", httpVersion: "1.1" }],
    [
      "GET http://h\n  /api\n  /x?\n  a=1:2&\n  b=2\nA: b",
      { url: "http://h/api/x?a=1:2&b=2", headers: [["A", "b"]] },
    ],
    ["GET /a\nHost: h:8443", { url: "https://h:8443/a" }],
    ["GET /a HTTP/1.1\nhost: {{host}}", { url: "{{host}}/a" }],
    ["GET http://h?q={{%q}}", { url: "http://h?q={{q}}" }],
    ["GRPC h:50051/a.B/C", { method: "POST", url: "grpc://h:50051/a.B/C" }],
    ["GRPC https://h/a.B/C", { url: "grpcs://h/a.B/C" }],
    ["WEBSOCKET h:1/live", { method: "GET", url: "ws://h:1/live" }],
  ])("%j", (text, keys) => {
    expect(first(text)).toMatchObject(keys);
  });
});

test("a request is named by @name, else by its separator", () => {
  const text = [
    "GET http://h/0",
    "### Plain\nGET http://h/1",
    "### Told apart\n// @name = login\nGET http://h/2",
    "########\n### Banner ###\n########\nGET http://h/3",
    "### Gone\n# GET http://h/gone\n\n### ----\nGET http://h/4",
    "### ──────\n### Boxed\n### ──────\nGET http://h/5",
    "### A pasted response\nHTTP/1.1 200 OK\nLocation: http://h",
  ].join("\n");
  expect(collection(text).requests.map(({ name, description }) => [name, description])).toEqual([
    ["GET http://h/0", undefined],
    ["Plain", undefined],
    ["login", "Told apart"],
    ["Banner", undefined],
    ["GET http://h/4", undefined],
    ["Boxed", undefined],
  ]);
});

test("headers keep order, case and repeats", () => {
  const text =
    'GET http://h\nb:1\n# c: 2\n  A : x: y \nb: 2\nLong: a\n  b\nEmpty:\nETag: "q"\nAccept: "a/b"\nContent-Length: 9';
  expect(first(text).headers).toEqual([
    ["b", "1"],
    ["A", "x: y"],
    ["b", "2"],
    ["Long", "a b"],
    ["Empty", ""],
    ["ETag", '"q"'],
    ["Accept", "a/b"],
  ]);
});

test.each([
  ["Basic ada:p:w d", { type: "basic", username: "ada", password: "p:w d" }],
  ["basic {{$dotenv USER}} {{pass}}", { type: "basic", username: "{{$dotenv USER}}", password: "{{pass}}" }],
  ["Basic key:", { type: "basic", username: "key", password: "" }],
  ["Digest ada secret", { type: "digest", username: "ada", password: "secret" }],
  [
    "AWS id key token:t region:eu-west-1 service:s3",
    {
      type: "aws",
      accessKeyId: "id",
      secretAccessKey: "key",
      sessionToken: "t",
      region: "eu-west-1",
      service: "s3",
    },
  ],
  ["Basic YTpi", undefined],
  ["Basic {{$dotenv LOGIN}}", undefined],
  ['Digest username="a", realm="b"', undefined],
  ["AWS id:signature", undefined],
  ["Bearer a b", undefined],
])("Authorization: %s", (value, auth) => {
  const request = first(`GET http://h\nAuthorization: ${value}`);
  expect(request.auth).toEqual(auth);
  expect(request.headers).toEqual(auth ? undefined : [["Authorization", value]]);
});

describe("bodies", () => {
  const FORM = "application/x-www-form-urlencoded";
  test.each([
    ["application/json", '\n{\n  // "a": 1,\n\n  "b": 2\n}  \n\n# the end\n', { body: '{\n\n  "b": 2\n}' }],
    [FORM, "id = 9 &\nname = é {{ n }}", { body: "id=9&name=%C3%A9%20{{ n }}" }],
    [FORM, "a=1\nb=x+y%21", { body: "a=1&b=x+y%21" }],
    ["application/x-ndjson", "{}\n{}", { body: "{}\n{}\n" }],
    ["text/xml", "<a>\n< b >\n</a>", { body: "<a>\n< b >\n</a>" }],
    ["image/png", "< ./a b.png ", { bodyFile: "./a b.png" }],
    ["text/plain", "<@latin1 a.txt", { bodyParts: [{ file: "a.txt", template: true, encoding: "latin1" }] }],
    ["text/plain", "a\n<./b\nc", { bodyParts: ["a\n", { file: "./b" }, "\nc"] }],
  ])("%s %j", (type, text, keys) => {
    expect(body(type, text)).toEqual(keys);
  });

  test("JSON may follow the headers with no blank line", () => {
    expect(first('POST http://h\nA: b\n{"a": 1}').body).toBe('{"a": 1}');
  });

  const query = "query A {\n  a\n\n  b\n}\n\nfragment F on T { c }";
  test.each([
    "GRAPHQL http://h",
    "# @protocol graphql\nGET http://h",
    "POST http://h\nX-REQUEST-TYPE: GraphQL",
  ])("%j", (head) => {
    expect(first(`${head}\n\n${query}\n\n{\n  "id": {{id}}\n}`)).toEqual({
      method: "POST",
      url: "http://h",
      graphql: { query, variables: '{\n  "id": {{id}}\n}' },
    });
    expect(first(`${head}\n\n{ a }`).graphql).toEqual({ query: "{ a }" });
    expect(first(`${head}\n\n{"query": "{ a }"}`).body).toBe('{"query": "{ a }"}');
  });
});

describe("variables", () => {
  test("are found above, among the headers of and under a request", () => {
    const text = "@a = 1 = 2\nPOST http://h\n@b=\n\nbody\n\n@c = {{x.response.body.$.c}}\n";
    expect(data(text).variables).toEqual({ a: "1 = 2", b: "", c: "{{x.response.body.$.c}}" });
    expect(first(text).body).toBe("body");
  });

  test("defined again, a request sees the nearest above it", () => {
    const { variables, requests } = data(
      "@id=0\n@id=1\nGET http://h\n###\nGET http://h\n###\n@id=2\nGET http://h",
    );
    expect(requests.map((request) => request.variables?.id ?? variables.id)).toEqual(["1", "1", "2"]);
  });

  test("@prompt offers the file's value", () => {
    expect(first("@otp = 1\n# @prompt otp From the app\n# @prompt pin\nGET http://h").variables).toEqual({
      otp: { interactive: true, description: "From the app", value: "1" },
      pin: { interactive: true },
    });
  });
});

describe("directives", () => {
  test.each([
    ["@timeout 500 ms", { timeout: 0.5 }],
    ["@TIMEOUT 2m", { timeout: 120 }],
    ["@no-redirect\n//@no-cookie-jar\n# @no-log", { followRedirects: false, cookies: false, history: false }],
    ["@confirmation TRUE\n# @streaming false", { confirm: true, streaming: false }],
    ["@note", { confirm: true }],
    ["@note only words\n# @param id {int}\n# @parsing true\n# @body the user", {}],
    ["@category a b\n# @tags c, d", { tags: ["a b", "c", "d"] }],
    [
      "@tls.caFile ca.pem\n# @tls.insecureSkipVerify true",
      { tls: { caFile: "ca.pem", insecureSkipVerify: true } },
    ],
    [
      "@depends a.http b/c.yaml\n# @dependsOn List Users, a.toml#Sign in",
      { dependsOn: ["a.http", "b/c.yaml", "List Users", "a.toml#Sign in"] },
    ],
    [
      "@extract a b[?c == 'd']\n# @extract e = header:ETag",
      { extract: { a: "b[?c == 'd']", e: "header:ETag" } },
    ],
    ['@assert "a" == "b"\n# @assert ok', { assert: ['"a" == "b"', "ok"] }],
    [
      "@expectedBodyExact '{\"a\":1}'\n# @expectedBodyField id=/a=b/",
      { expectedBodyExact: '{"a":1}', expectedBodyFields: { id: "/a=b/" } },
    ],
    ["@retry 10 0.5", { retry: { times: 10, delay: 0.5 } }],
    ["@retry delay=250ms, times=3", { retry: { times: 3, delay: 0.25 } }],
    ["@maxEvents 3\n# @max-seconds 1.5", { maxEvents: 3, maxSeconds: 1.5 }],
    ["@auth none", { auth: { type: "none" } }],
    ["@auth Bearer YQ==", { auth: { type: "bearer", token: "YQ==" } }],
    ["@auth basic a:b", { auth: { type: "basic", username: "a", password: "b" } }],
    [
      '@auth oauth2 scope="a b" clientId={{$dotenv ID}}',
      { auth: { type: "oauth2", scope: "a b", clientId: "{{$dotenv ID}}" } },
    ],
    ['@auth { type = "acme", rounds = 2 }', { auth: { type: "acme", rounds: 2 } }],
  ])("%j, above or under the request line", (lines, keys) => {
    const expected = { method: "GET", url: "http://h", ...keys };
    expect(first(`# ${lines}\nGET http://h`)).toEqual(expected);
    expect(first(`GET http://h\n# ${lines}`)).toEqual(expected);
  });

  test("@depends splits names that the file has", () => {
    const text = "### a\nGET http://h\n### b\nGET http://h\n###\n# @depends a b\nGET http://h";
    expect(data(text).requests[2].dependsOn).toEqual(["a", "b"]);
  });

  test("each value knows its place", () => {
    const [spec] = collection("# @assert a\n# @assert b\n# @extract x  y.z\nGET http://h\nA: b").requests;
    const place = (...path) => `${spec.locate(...path).line}:${spec.locate(...path).column}`;
    expect([place("assert", 1), place("extract", "x"), place("url"), place("headers", "A")]).toEqual([
      "2:11",
      "3:15",
      "4:5",
      "5:1",
    ]);
  });
});

test("scripts and other clients' lines are reported and never sent", () => {
  const text = [
    "< {%\n  request.variables.set('a', 1)\n%}",
    "POST http://h\n\n{}\n",
    "> {%\n// GET http://h/no\nclient.log(1)\n%}",
    "> ./check.js\n>>! out/a.json\n<> 2030-01-01T101010.200.json",
    "###\nGET http://h\n> {% client.log(2) %}",
  ].join("\n");
  expect(data(text).requests).toEqual([
    { method: "POST", url: "http://h", body: "{}" },
    { method: "GET", url: "http://h" },
  ]);
  expect(warnings(text)).toEqual([
    "1: this script is not run",
    "8: this script is not run",
    "12: this script is not run",
    "13: the response is not saved to this file",
    "17: this script is not run",
  ]);
});

test.each([
  ["Get all users\nGET http://h", "1: this is not a request line, so it is skipped"],
  ["GET http://h\n\nGET http://h/b", "3: this is sent as the body of the request above"],
  ["GET http://h\nAccept text/html", "2: this is not a header"],
  ["# @assert\nGET http://h", "1: @assert has no value, so it is ignored"],
  ["curl http://h\n###\nGET http://h", "1: this curl command is skipped"],
])("%j is a warning", (text, warning) => {
  expect(warnings(text)).toEqual([warning]);
  expect(data(text).requests).toHaveLength(1);
});

test.each([
  ["\nPOST\nhttp://h", "2:1 this request has no URL"],
  ["just some words", "1:1 the file has no request"],
  ["GET http://h\nAccept", "2:1 this is not a header"],
  ["GET http://h\n\n> {%\nopen", "3:1 this script is never closed"],
  ["# @timeout soon\nGET http://h", '1:12 "soon" is not a length of time'],
  ["# @streaming maybe\nGET http://h", '1:14 "maybe" is not true or false'],
  ["# @extract token\nGET http://h", "1:12 this needs a name and a value"],
  ["# @auth acme secret\nGET http://h", '1:9 "secret" needs a name'],
  ["# @protocol soap\nGET http://h", '1:13 unknown protocol "soap"'],
])("%j is an error", (text, message) => {
  expect(failure(text)).toBe(message);
});
