import { expect, test } from "bun:test";
import { failure, first, ws } from "./read.ts";

test("JetBrains' separators make a script", () => {
  const text = [
    'WEBSOCKET ws://h/live\n\n// the first\n{\n  "a": 1\n}',
    "===  // a note\nsecond",
    "=== wait-for-server\n=== wait-for-server // again\nthird",
    "=== wait-for-server expect=\"type == 'end'\" timeout=2\n=== type=binary\nAAE=",
  ].join("\n");
  expect(first(text).messages).toEqual([
    { send: '{\n  "a": 1\n}' },
    { send: "second" },
    { expect: "" },
    { expect: "" },
    { send: "third" },
    { expect: "type == 'end'", timeout: 2 },
    { send: "AAE=", type: "binary" },
  ]);
});

test("a .ws file is one connection with named steps", () => {
  const text = `# A chat
@room = 7
WEBSOCKET wss://h/chat
# @subprotocol chat

Authorization: Bearer {{token}}
# @tls.caFile ca.pem

### Greet
# @timeout 5
> Hello
<

### Join
> json
{
  "room": {{room}}
}
< {"joined": true}

### Markup
# @type text
>
<a>
</a>
< json
{"shown": "only"}
`;
  expect(first(text, ws)).toEqual({
    method: "GET",
    url: "wss://h/chat",
    headers: [["Authorization", "Bearer {{token}}"]],
    subprotocols: ["chat"],
    tls: { caFile: "ca.pem" },
    messages: [
      { name: "Greet", send: "Hello" },
      { name: "Greet", expect: "", timeout: 5 },
      { name: "Join", send: '{\n  "room": {{room}}\n}', type: "json" },
      { name: "Join", expect: "" },
      { name: "Markup", send: "<a>\n</a>", type: "text" },
      { name: "Markup", expect: "" },
    ],
  });
});

test.each([
  ["GET http://h", "1:1 the file has no WEBSOCKET line"],
  ["WEBSOCKET", "1:1 this request has no URL"],
  ["WEBSOCKET ws://h\n### A\nhello", "3:1 this line is not part of a step"],
  ["WEBSOCKET ws://h\n### A\n# @type xml\n> a", '4:1 "type" must be one of text, json, binary, but is "xml"'],
])("%j is an error", (text, message) => {
  expect(failure(text, ws)).toBe(message);
});
