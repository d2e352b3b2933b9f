import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { UsageError } from "hail/plugin";
import { DIRECTIVES } from "../../../plugins/http-file/directives.ts";
import { collection, data, first, http, source, ws } from "./read.ts";

const RUNS = { seed: 20, numRuns: Number(process.env.RUNS ?? 300) };

const fragment = fc.oneof(
  fc.constantFrom(
    "GET http://h",
    "POST /a",
    "WEBSOCKET ws://h",
    "GRAPHQL {{u}}",
    "GRPC h:1/a",
    "###",
    "# ",
    "// ",
    "@a=",
    "@__proto__=",
  ),
  fc.constantFrom(
    "Host: ",
    "Authorization: Basic ",
    "Authorization: AWS ",
    "Content-Type: multipart/x",
    "constructor: ",
  ),
  fc.constantFrom(
    "?",
    "&",
    "=",
    ":",
    " ",
    "< ",
    "<@ ",
    "> ",
    "{%",
    "%}",
    "{{",
    "}}",
    "{",
    "}",
    "[",
    '"',
    "===",
    "--",
    "HTTP/2",
  ),
  fc.constantFrom(...Object.keys(DIRECTIVES).map((name) => `# @${name} `)),
  fc.string({ unit: "binary", maxLength: 4 }),
);
const line = fc.array(fragment, { maxLength: 3 }).map((parts) => parts.join(""));
const lines = fc.array(line, { maxLength: 12 }).map((all) => all.join("\n"));
const file = fc
  .tuple(lines, fc.constantFrom("POST http://h", "WEBSOCKET ws://h", ""), lines)
  .map((all) => all.join("\n"));

function outcome(text: string, format = http) {
  try {
    collection(text, format);
    return data(text, format);
  } catch (error) {
    expect(error).toBeInstanceOf(UsageError);
    expect(error.position.line).toBeGreaterThan(0);
    return `${error.position.line}: ${error.message}`;
  }
}

test("any text gives requests or an error with a position, whatever its line ends", () => {
  fc.assert(
    fc.property(file, fc.constantFrom(http, ws), (text, format) => {
      const unix = text.replaceAll("\r", "");
      outcome(text, format);
      expect(outcome(unix.replaceAll("\n", "\r\n"), format)).toEqual(outcome(unix, format));
    }),
    RUNS,
  );
});

const word = fc.stringMatching(/^[a-z]{1,3}$/);
const headers = fc.array(
  fc.tuple(
    word.map((name) => `X-${name}`),
    fc.stringMatching(/^[a-c#:]{0,2}$/),
  ),
  { minLength: 1, maxLength: 5 },
);
const url = fc
  .tuple(
    fc.constantFrom("http://h/", "{{base}}/", "localhost:1/"),
    word,
    fc.array(fc.constantFrom("a=1", "b=2", "c", "d={{ d }}", ""), { maxLength: 4 }),
  )
  .map(([base, path, query]) => base + path + (query.length > 0 ? `?${query.join("&")}` : ""));
const body = lines.filter((text) => text !== "" && !/^\s*[{[]/.test(text));

test("what stringify writes reads back the same", () => {
  const request = fc.record(
    {
      method: fc.constantFrom("GET", "PUT"),
      url,
      headers,
      body,
      name: line.filter((text) => text === text.trim() && /^.+$/.test(text)),
      tags: fc.array(line, { minLength: 1, maxLength: 2 }),
      auth: fc.record({ type: fc.constantFrom("basic", "digest", "acme"), username: line, password: lines }),
      variables: fc.dictionary(word, fc.record({ value: lines }), { minKeys: 1, maxKeys: 2 }),
    },
    { requiredKeys: ["method", "url"] },
  );
  fc.assert(
    fc.property(fc.array(request, { maxLength: 3 }), (requests) => {
      expect(data(http.stringify({ requests })).requests).toEqual(JSON.parse(JSON.stringify(requests)));
    }),
    RUNS,
  );
});

test("an edit gives the keys asked for, and keeps every comment and every other request", () => {
  const start = fc.constantFrom(
    "GET http://h/a\n  ?a=1\n  # note\n  &b=2 HTTP/1.1\nX-a: a\n# note\nX-b: b\n\none\n# note\ntwo",
    "GET http://h/a?\n  a=1&\n  b=2\n# note\n# note\n# note",
    "# note\n# note\n# note\n/a\nHost: h\n<a/>",
  );
  const changes = fc.record(
    { method: fc.constantFrom("GET", "PUT"), url, headers, body },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(start, changes, (request, keys) => {
      const text = http.edit(source(`GET http://first\n###\n${request}\n\n###\nGET http://last`), 1, keys);
      expect(data(text).requests).toEqual([
        first("http://first"),
        { ...first(request), ...keys },
        first("http://last"),
      ]);
      expect(text.match(/^\s*# note$/gm)).toHaveLength(3);
    }),
    RUNS,
  );
});
