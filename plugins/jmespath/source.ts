import type { Piece } from "hail/plugin";

const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const PLAIN_PATH = /^[A-Za-z_]\w*(\.[A-Za-z_]\w*|\[-?\d+\])*$/;
const CLOSED_QUOTES = /(['"`])(?:\\.|(?!\1)[^\\])*\1/gs;

/**
 * An expression's text, in which a variable's value is one stand-in character. The value itself is never
 * scanned, so it cannot close a quote. Escaping would not do: a raw string cannot end in a backslash.
 */
export class Source {
  readonly text: string = "";
  /** Each value by the offset of its stand-in. */
  readonly values = new Map<number, string>();

  constructor(pieces: readonly Piece[]) {
    const isAlone = pieces.filter((piece) => piece.isValue || piece.text.trim()).length === 1;
    for (const { text, isValue } of pieces) {
      if (isValue && !isAlone && !this.readsAsWritten(text)) {
        this.values.set(this.text.length, text);
        this.text += "\0";
      } else this.text += text;
    }
  }

  /** What the author wrote between two offsets, and the values among it. */
  pieces(start: number, end: number): Piece[] {
    const pieces: Piece[] = [];
    let from = start;
    for (const [at, text] of this.values) {
      if (at < start || at >= end) continue;
      pieces.push({ text: this.text.slice(from, at), isValue: false }, { text, isValue: true });
      from = at + 1;
    }
    return [...pieces, { text: this.text.slice(from, end), isValue: false }];
  }

  /** The text with its values put back, for messages. */
  show(start: number, end: number = this.text.length): string {
    return this.pieces(start, end)
      .map((piece) => piece.text)
      .join("");
  }

  /** Outside quotes, a number or a path is one operand whatever surrounds it. */
  private readsAsWritten(value: string): boolean {
    const isPlain = PLAIN_NUMBER.test(value) || PLAIN_PATH.test(value);
    return isPlain && !/['"`]/.test(this.text.replace(CLOSED_QUOTES, ""));
  }
}
