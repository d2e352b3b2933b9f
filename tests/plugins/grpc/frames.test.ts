import { expect, test } from "bun:test";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { FrameReader, frame } from "../../../plugins/grpc/frames.ts";

test("messages come out whole however their bytes are cut", () => {
  const property = fc.property(
    fc.array(fc.uint8Array()),
    fc.integer({ min: 1, max: 30 }),
    (messages, size) => {
      const bytes = Buffer.concat(messages.map(frame));
      const reader = new FrameReader("identity");
      const found = [];
      for (let at = 0; at < bytes.length; at += size)
        found.push(...reader.push(bytes.subarray(at, at + size)));
      expect(found).toEqual(messages.map((message) => Buffer.from(message)));
      expect(reader.isInsideMessage).toBe(false);
    },
  );
  fc.assert(property, { seed: 1 });
});

const compressed = (bytes: Uint8Array) => frame(bytes).fill(1, 0, 1);

test.each([
  ["a length over the limit", "identity", () => Buffer.from([0, 0x7f, 0, 0, 0]), "limit of 64 MB"],
  [
    "a message that inflates past it",
    "gzip",
    () => compressed(gzipSync(Buffer.alloc(65 * 2 ** 20))),
    "limit of 64 MB",
  ],
  ["broken gzip", "gzip", () => compressed(Buffer.from("no")), "not valid gzip"],
  ["an unknown compression", "snappy", () => compressed(Buffer.from("no")), '"snappy"'],
])("%s is refused", (_, encoding, bytes, message) => {
  expect(() => [...new FrameReader(encoding).push(bytes())]).toThrow(message);
});
