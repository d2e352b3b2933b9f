import { describe, expect, test } from "bun:test";
import { UsageError } from "hail/plugin";
import { data, first, http, source } from "./read.ts";

describe("stringify", () => {
  test("writes what a person would, with the defaults in each request", () => {
    const text = http.stringify({
      variables: { base: "http://h", env: { options: ["a", "b"] } },
      defaults: { headers: { Accept: "a/b" }, assert: "status == 200" },
      requests: [
        { name: "Login", url: "{{base}}/in", json: { user: '"{{ user }}"' }, extract: { token: "token" } },
        {
          url: "{{base}}/users?x=1",
          params: { q: "a&{{q}}", tag: [1, 2] },
          headers: { accept: "c/d" },
          auth: { type: "basic", username: "a", password: "b" },
          cookies: false,
        },
      ],
    });
    expect(text).toBe(`@base = http://h
# @variable env {"options":["a","b"]}

### Login
# @assert status == 200
# @extract token token
POST {{base}}/in
Accept: a/b
Content-Type: application/json

{"user":"\\"{{ user }}\\""}

###
# @assert status == 200
# @no-cookie-jar
GET {{base}}/users?x=1&q=a%26{{q}}&tag=1&tag=2
accept: c/d
Authorization: Basic a:b
`);
    expect(data(text).variables).toEqual({ base: "http://h", env: { options: ["a", "b"] } });
  });

  test.each([
    { name: "# odd ###", description: "one\ntwo", tags: ["a, b", "c"], dependsOn: ["List Users"] },
    { timeout: 0.5, followRedirects: true, history: false, confirm: true, httpVersion: "2", proxy: false },
    { tls: { certFile: "a b.pem", insecureSkipVerify: false }, resolve: { "h:80": "::1" }, unixSocket: "s" },
    { auth: { type: "oauth2", scope: 'a "b"', clientId: "{{id}}" }, retry: { times: 2, delay: 1 } },
    { auth: { type: "basic", username: "a b", password: "" } },
    { auth: { type: "acme", list: [1] }, variables: { a: "1", b: { value: "x", secret: true } } },
    {
      expectedBodyExact: '"a"',
      expectedBodyContains: [" b"],
      expectedBodyFields: { "a.b": "" },
      schema: "s.json",
    },
    { method: "PUT", body: "# Title\r\n### Part\n< not a file\n" },
    { method: "POST", bodyParts: ["a", { file: "b", template: true }, "c"] },
    { method: "POST", graphql: { query: "query A { a }", variables: '{"a":1}', operationName: "A" } },
    {
      method: "POST",
      url: "grpc://h/a.B/C",
      body: "{}",
      proto: ["a.proto"],
      importPaths: ["p"],
      maxEvents: 1,
    },
    {
      url: "ws://h",
      subprotocols: ["a"],
      messages: [
        { send: "a" },
        { expect: "b == 'c'", timeout: 1 },
        { send: "===\n", name: "x y" },
        { send: "" },
        { send: "d" },
      ],
    },
  ])("%j reads back", (keys) => {
    const request = { method: "GET", url: "http://h", ...keys };
    expect(first(http.stringify({ requests: [request] }))).toEqual(request);
  });

  test.each([
    [{ models: { a: {} } }, "extraction models"],
    [{ requests: [{ url: "http://h", headers: { A: "b\nc" } }] }, 'a line break in the header "A"'],
    [{ requests: [{ url: "http://h", "x-team": 1 }] }, 'the key "x-team"'],
    [{ requests: [{ url: "http://h", extract: { "a b": "c" } }] }, 'the name "a b" in extract'],
  ])("%j is refused", (collection, what) => {
    expect(() => http.stringify(collection)).toThrow(new UsageError(`a .http file cannot hold ${what}`));
  });
});

describe("edit", () => {
  const FILE = `@base = http://h

### One
# a note
GET {{base}}/one
    ?a=1
    # &old=1
    &b=2 HTTP/1.1
accept:a/b
Authorization: Basic ada secret
# X-Off: 1
X-On: 1

### Two
# @timeout 5
post {{base}}/two # why
Content-Type: application/json

{
  // the name
  "a": 1,
  "b": 2
}

> {% client.log(1) %}

### Three
/three
Host: h
Content-Type: application/x-www-form-urlencoded

a = 1 &
b = 2`;

  test.each([
    [0, { method: "HEAD" }, "GET {{", "HEAD {{"],
    [0, { url: "{{base}}/1?a=1&b=2" }, "/one", "/1"],
    [0, { url: "{{base}}/one?a=1&b=3" }, "&b=2", "&b=3"],
    [
      0,
      {
        url: "{{base}}/one",
        params: [
          ["a", "1"],
          ["c", "x y"],
          ["b", "2"],
        ],
      },
      "?a=1\n",
      "?a=1\n    &c=x%20y\n",
    ],
    [0, { headers: { accept: "a/b", "X-On": "2" } }, "X-On: 1", "X-On: 2"],
    [0, { headers: [["X-On", "1"]] }, "accept:a/b\n", ""],
    [0, { headers: { accept: "a/b", "X-On": "1", New: "n" } }, "X-On: 1\n", "X-On: 1\nNew: n\n"],
    [0, { json: { a: 1 } }, "X-On: 1\n", 'X-On: 1\nContent-Type: application/json\n\n{"a":1}\n'],
    [1, { url: "http://other" }, "{{base}}/two", "http://other"],
    [1, { body: '{\n  "a": 1,\n  "b": 3\n}\n' }, '"b": 2', '"b": 3'],
    [1, { method: "POST", url: "{{base}}/two", headers: { "Content-Type": "application/json" } }, "", ""],
    [1, { timeout: 9 }, "@timeout 5", "@timeout 9"],
    [1, { name: "Second" }, "### Two", "### Second"],
    [2, { method: "PUT" }, "/three", "PUT /three"],
    [2, { url: "h/3" }, "/three", "/3"],
    [2, { url: "https://other/3" }, "/three\nHost: h", "https://other/3"],
    [2, { form: { a: "1", b: "3" } }, "b = 2", "b=3"],
    [2, { body: undefined }, "\n\na = 1 &\nb = 2", ""],
  ])("request %d with %j changes only its own lines", (index, changes, before, after) => {
    for (const lineEnd of ["\n", "\r\n"]) {
      const saved = (text: string) => text.replaceAll("\n", lineEnd);
      expect(http.edit(source(saved(FILE)), index, changes)).toBe(saved(FILE.replace(before, after)));
    }
  });

  test("append starts a new block in the file's line ends", () => {
    expect(http.append(source("# a\r\nGET http://h"), { name: "B", url: "http://b" })).toBe(
      "# a\r\nGET http://h\r\n\r\n### B\r\nGET http://b\r\n",
    );
  });
});
