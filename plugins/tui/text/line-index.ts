/** A longer line is cut into pieces, so that no frame has to measure megabytes. */
export const LONGEST_LINE = 4096;

const [QUOTE, BACKSLASH, NEWLINE, COMMA, SLASH, LESS, GREATER] = [0x22, 0x5c, 0x0a, 0x2c, 0x2f, 0x3c, 0x3e];
const MAX_DEPTH = 60;

/** Where a line starts, and what must be known to format it. */
export interface Place {
  offset: number;
  depth: number;
  inString: boolean;
}

/** Moves `place` to the start of the next line, which is at `limit` or before it. */
export type Splitter = (bytes: Uint8Array, place: Place, limit: number) => void;

const isCloser = (byte: number | undefined): boolean => byte === 0x7d || byte === 0x5d;

function skipBlanks(bytes: Uint8Array, from: number, limit: number): number {
  let at = from;
  while (at < limit && (bytes[at] as number) <= 0x20) at++;
  return at;
}

export const splitText: Splitter = (bytes, place, limit) => {
  let at = place.offset;
  while (at < limit && bytes[at++] !== NEWLINE);
  place.offset = at;
};

/** Breaks where an indenter would: after an opening bracket or a comma, and before a closing bracket. */
export const splitJson: Splitter = (bytes, place, limit) => {
  let { inString } = place;
  let at = inString ? place.offset : skipBlanks(bytes, place.offset, limit);
  const first = at;
  while (at < limit) {
    const byte = bytes[at++];
    if (inString) {
      if (byte === BACKSLASH) at++;
      else if (byte === QUOTE) inString = false;
    } else if (byte === QUOTE) inString = true;
    else if (byte === COMMA) break;
    else if (byte === 0x7b || byte === 0x5b) {
      at = skipBlanks(bytes, at, limit);
      if (!isCloser(bytes[at])) {
        place.depth++;
        break;
      }
      at++;
    } else if (isCloser(byte)) {
      if (at - 1 > first) {
        at--;
        break;
      }
      if (--place.depth <= 0) break;
    }
  }
  place.offset = inString ? at : skipBlanks(bytes, at, limit);
  place.inString = inString;
};

/** For XML that came on one line: breaks between tags that touch. */
export const splitXml: Splitter = (bytes, place, limit) => {
  let at = place.offset;
  let opened = false;
  while (at < limit) {
    const byte = bytes[at++];
    const next = bytes[at] as number;
    if (byte === NEWLINE) break;
    if (byte === LESS) {
      opened = next > 0x40;
      place.depth += next === SLASH ? -1 : Number(opened);
    } else if (byte === GREATER) {
      if (opened && bytes[at - 2] === SLASH) [opened, place.depth] = [false, place.depth - 1];
      if (next === LESS && !(opened && bytes[at + 1] === SLASH)) break;
    }
  }
  place.offset = at;
};

/** The start of every line, at five bytes a line. Building it reads the body once and formats nothing. */
export class LineIndex {
  count = 0;
  private offsets = new Uint32Array(256);
  private states = new Uint8Array(256);
  private readonly place: Place = { offset: 0, depth: 0, inString: false };

  constructor(
    private readonly bytes: Uint8Array,
    private readonly split: Splitter,
  ) {}

  /** Reads about `size` more bytes. False when there are none left. */
  advance(size: number): boolean {
    const { bytes, place } = this;
    const stop = Math.min(bytes.length, place.offset + size);
    while (place.offset < stop) {
      if (this.count === this.offsets.length) this.grow();
      this.offsets[this.count] = place.offset;
      this.states[this.count++] = Math.max(0, Math.min(place.depth, MAX_DEPTH)) * 2 + Number(place.inString);
      let limit = Math.min(bytes.length, place.offset + LONGEST_LINE);
      // Never between the bytes of one character.
      for (let extra = 0; extra < 3 && ((bytes[limit] ?? 0) & 0xc0) === 0x80; extra++) limit++;
      this.split(bytes, place, limit);
    }
    return place.offset < bytes.length;
  }

  at(line: number): Place {
    const state = this.states[line] ?? 0;
    const offset = line < this.count ? (this.offsets[line] ?? 0) : this.bytes.length;
    return { offset, depth: state >> 1, inString: state % 2 === 1 };
  }

  private grow(): void {
    const [offsets, states] = [new Uint32Array(this.count * 2), new Uint8Array(this.count * 2)];
    offsets.set(this.offsets);
    states.set(this.states);
    [this.offsets, this.states] = [offsets, states];
  }
}
