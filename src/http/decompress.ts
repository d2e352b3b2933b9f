import type { Transform } from "node:stream";
import * as zlib from "node:zlib";
import { HailError, messageOf, RequestError } from "../api/errors.ts";
import type { ResponseStream } from "../api/response.ts";

const OPTIONS = { chunkSize: 128 * 1024 };

const DECODERS: Record<string, (first: Uint8Array) => Transform> = {
  gzip: () => zlib.createGunzip(OPTIONS),
  "x-gzip": () => zlib.createGunzip(OPTIONS),
  // Many servers leave off the zlib wrapper, whose first byte names method 8.
  deflate: ([byte = 0]) =>
    (byte & 0x8f) === 8 ? zlib.createInflate(OPTIONS) : zlib.createInflateRaw(OPTIONS),
  br: () => zlib.createBrotliDecompress(OPTIONS),
  zstd: () => zlib.createZstdDecompress(OPTIONS),
};

/** Undoes a content or transfer coding as the body streams. A coding that hail does not know is left on. */
export function decompress(stream: ResponseStream, header: string): ResponseStream {
  const codings = header
    .toLowerCase()
    .split(/\s*,\s*/)
    .filter((name) => name && name !== "identity");
  if (!codings.every((name) => Object.hasOwn(DECODERS, name))) return stream;
  return codings.reduceRight(decode, stream as AsyncIterable<Uint8Array>);
}

async function* decode(source: AsyncIterable<Uint8Array>, coding: string): AsyncGenerator<Uint8Array> {
  const chunks = source[Symbol.asyncIterator]();
  const first = await chunks.next();
  const decoder = first.done ? undefined : DECODERS[coding]?.(first.value);
  if (!decoder) return;
  const feed = async (): Promise<void> => {
    for (let next = first; !next.done && !decoder.destroyed; next = await chunks.next()) {
      await new Promise((resolve) => decoder.write(next.value, resolve));
    }
    decoder.end();
  };
  feed().catch((error) => decoder.destroy(error));
  try {
    yield* decoder;
  } catch (error) {
    if (error instanceof HailError) throw error;
    throw new RequestError(`the body is not valid ${coding}: ${messageOf(error)}`, {
      hint: "ask for it uncompressed with -H 'Accept-Encoding: identity'",
    });
  } finally {
    decoder.destroy();
  }
}
