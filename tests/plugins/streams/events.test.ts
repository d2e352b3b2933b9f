import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { EventReader, type ReaderOptions } from "../../../plugins/streams/events.ts";
import { guessedFraming } from "../../../plugins/streams/framing.ts";

function read(input: string | Buffer, sizes: number[], options: Partial<ReaderOptions> = {}) {
  const reader = new EventReader({ framing: () => "sse", ...options });
  const bytes = Buffer.from(input);
  const items = [];
  for (let at = 0, turn = 0; at < bytes.length; ) {
    const size = sizes[turn++ % sizes.length];
    items.push(...reader.push(bytes.subarray(at, at + size)));
    at += size;
  }
  items.push(...reader.end());
  const events = items.filter((item) => !(item instanceof Uint8Array));
  const passed = Buffer.concat(items.filter((item) => item instanceof Uint8Array)).toString();
  return { events, data: events.map((event) => event.data), passed };
}

const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
const line = fc.string({ unit: fc.constantFrom("a", " ", ":", "é", "😀", "\u2028", "\ufeff", "data") });

test("SSE gives the same events and bytes however it is cut and its lines end", () => {
  const events = fc.array(fc.record({ lines: fc.array(line, { minLength: 1 }), comment: line }));
  const property = fc.property(
    events,
    fc.constantFrom("\n", "\r", "\r\n"),
    sizes,
    fc.boolean(),
    (events, end, sizes, wholeEvents) => {
      const text = events
        .flatMap(({ lines, comment }) => [`:${comment}`, ...lines.map((each) => `data: ${each}`), ""])
        .map((each) => each + end)
        .join("");
      const { data, passed } = read(`${text}data: unfinished${end}`, sizes, { wholeEvents });
      expect(data).toEqual(events.map(({ lines }) => lines.join("\n")));
      expect(passed).toBe(wholeEvents ? text : `${text}data: unfinished${end}`);
    },
  );
  fc.assert(property, { seed: 1 });
});

test("SSE fields follow the standard", () => {
  const text =
    "\ufeffdata\n\nevent: a\nid: 1\ndata:  x\n\nevent: lost\n\nid: \0\nother: 1\ndata:y\n\nid\ndata: z\n\n";
  expect(read(text, [1]).events.map(({ data, event, id }) => [data, event, id])).toEqual([
    ["", undefined, undefined],
    [" x", "a", "1"],
    ["y", undefined, "1"],
    ["z", undefined, undefined],
  ]);
});

test("JSON documents are events, compact or indented, with or without a last line break", () => {
  const property = fc.property(
    fc.array(fc.jsonValue()),
    fc.constantFrom(0, 2),
    sizes,
    (values, indent, sizes) => {
      const texts = values.map((value) => JSON.stringify(value, undefined, indent));
      expect(read(texts.join("\r\n\n"), sizes, { framing: () => "json" }).data).toEqual(texts);
    },
  );
  fc.assert(property, { seed: 1 });
});

test.each([
  ["text/plain", "\n: hello\ndata: 1\n\n", ["1"]],
  ["text/plain", "\ufeffone\n\n{\ntwo", ["one", "{", "two"]],
  ["text/plain; charset=latin1", Buffer.from("café\n", "latin1"), ["café"]],
  ["image/png", Buffer.from([0x89, 0x50, 0x0a, 0x41, 0x0a]), []],
])("with streaming = true, %s %j has these events", (contentType, body, data) => {
  const framing = (start) => guessedFraming(contentType, start);
  expect(read(body, [2], { framing, contentType }).data).toEqual(data);
});
