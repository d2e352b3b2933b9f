const [QUOTE, BACKSLASH, SPACE, NEWLINE] = [0x22, 0x5c, 0x20, 0x0a];
// The second digit of an ANSI foreground colour.
const [KEY, STRING, NUMBER, WORD, RESET] = [0x34, 0x32, 0x33, 0x35, 0x39];
/** Deeper levels are not indented further, or the output would grow with the square of the input. */
const MAX_INDENT = 100;

/**
 * Indents JSON token by token, so digits, key order and duplicate keys stay as they came.
 * It takes UTF-8 in chunks of any size, and does not validate.
 */
export class JsonIndenter {
  private output = new Uint8Array(0);
  private readonly inObject: boolean[] = [];
  private inString = false;
  private escaped = false;
  private inWord = false;
  private justOpened = false;
  private expectsKey = false;

  /** An `indent` of 0 writes compact JSON. */
  constructor(private readonly options: { indent?: number; color?: boolean } = {}) {}

  /** The result is valid until the next call. */
  push(input: Uint8Array): Uint8Array {
    const { indent = 2, color = false } = this.options;
    const { inObject } = this;
    let { output, inString, escaped, inWord, justOpened, expectsKey } = this;
    const margin = 2 * MAX_INDENT * indent + 32;
    let at = 0;
    for (let index = 0; index < input.length; ) {
      if (at + input.length - index + margin > output.length) {
        const larger = new Uint8Array(2 * (at + input.length + margin));
        larger.set(output.subarray(0, at));
        output = larger;
      }
      if (inString) {
        while (inString && index < input.length) {
          const byte = input[index++] as number;
          output[at++] = byte;
          if (escaped) escaped = false;
          else if (byte === BACKSLASH) escaped = true;
          else if (byte === QUOTE) inString = false;
        }
        if (!inString && color) at = paint(output, at, RESET);
        continue;
      }
      const byte = input[index++] as number;
      const closes = byte === 0x7d || byte === 0x5d;
      const opens = byte === 0x7b || byte === 0x5b;
      const blank = byte === SPACE || byte === NEWLINE || byte === 0x0d || byte === 0x09;
      const word = !(closes || opens || blank || byte === QUOTE || byte === 0x2c || byte === 0x3a);
      if (inWord && !word && color) at = paint(output, at, RESET);
      if (justOpened && !blank && !closes) at = breakLine(output, at, inObject.length, indent);
      if (word && !inWord && color) at = paint(output, at, byte > 0x39 ? WORD : NUMBER);
      inWord = word;
      if (blank) continue;
      if (closes) {
        inObject.pop();
        if (!justOpened) at = breakLine(output, at, inObject.length, indent);
      } else if (byte === QUOTE) {
        inString = true;
        if (color) at = paint(output, at, expectsKey ? KEY : STRING);
      }
      output[at++] = byte;
      justOpened = opens;
      if (opens) inObject.push(byte === 0x7b);
      else if (byte === 0x2c) at = breakLine(output, at, inObject.length, indent);
      else if (byte === 0x3a && indent > 0) output[at++] = SPACE;
      expectsKey = (opens || byte === 0x2c) && inObject[inObject.length - 1] === true;
    }
    Object.assign(this, { output, inString, escaped, inWord, justOpened, expectsKey });
    return output.subarray(0, at);
  }

  /** What must follow the last chunk. */
  end(): string {
    return this.options.color && (this.inWord || this.inString) ? "\x1b[39m" : "";
  }
}

function paint(output: Uint8Array, at: number, color: number): number {
  output[at] = 0x1b;
  output[at + 1] = 0x5b;
  output[at + 2] = 0x33;
  output[at + 3] = color;
  output[at + 4] = 0x6d;
  return at + 5;
}

function breakLine(output: Uint8Array, start: number, depth: number, indent: number): number {
  if (indent === 0) return start;
  output[start] = NEWLINE;
  const end = start + 1 + Math.min(depth, MAX_INDENT) * indent;
  for (let at = start + 1; at < end; at++) output[at] = SPACE;
  return end;
}

/** Indents a whole JSON text. See `JsonIndenter`. */
export function indentJson(text: string, options?: { indent?: number; color?: boolean }): string {
  const indenter = new JsonIndenter(options);
  return Buffer.from(indenter.push(Buffer.from(text))).toString() + indenter.end();
}
