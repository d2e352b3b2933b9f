import { gunzipSync, inflateSync } from "node:zlib";
import { messageOf, RequestError } from "hail/plugin";

const MAX_MESSAGE_MB = 64;
const MAX_BYTES = MAX_MESSAGE_MB * 2 ** 20;
/** A flag for compression, then the length in four bytes. */
const PREFIX = 5;

const DECOMPRESSORS = new Map([
  ["gzip", gunzipSync],
  ["deflate", inflateSync],
]);
export const ACCEPTED_ENCODINGS: string = ["identity", ...DECOMPRESSORS.keys()].join(",");

export function frame(message: Uint8Array): Buffer {
  const prefix = Buffer.alloc(PREFIX);
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

/** Cuts a call's bytes into messages. */
export class FrameReader {
  private chunks: Buffer[] = [];
  private size = 0;
  private needed = PREFIX;

  constructor(private readonly encoding: string) {}

  get isInsideMessage(): boolean {
    return this.size > 0;
  }

  *push(chunk: Buffer): Generator<Buffer> {
    this.chunks.push(chunk);
    this.size += chunk.length;
    if (this.size < this.needed) return;
    let rest = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks);
    for (;;) {
      this.needed = PREFIX + (rest.length < PREFIX ? 0 : rest.readUInt32BE(1));
      if (this.needed > PREFIX + MAX_BYTES) throw tooBig();
      if (rest.length < this.needed) break;
      const message = rest.subarray(PREFIX, this.needed);
      yield rest[0] ? this.decompress(message) : message;
      rest = rest.subarray(this.needed);
    }
    [this.chunks, this.size] = [rest.length > 0 ? [rest] : [], rest.length];
  }

  private decompress(message: Buffer): Buffer {
    const decompress = DECOMPRESSORS.get(this.encoding);
    if (!decompress)
      throw new RequestError(`a message is compressed as "${this.encoding}", which hail cannot read`);
    try {
      return decompress(message, { maxOutputLength: MAX_BYTES });
    } catch (error) {
      if (error instanceof RangeError) throw tooBig();
      throw new RequestError(`a message is not valid ${this.encoding}: ${messageOf(error)}`);
    }
  }
}

function tooBig(): RequestError {
  return new RequestError(`a message is over the limit of ${MAX_MESSAGE_MB} MB`);
}
