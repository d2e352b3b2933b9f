import { decodePrintableKey, parseKey } from "@earendil-works/pi-tui/dist/keys.js";
import { StdinBuffer } from "@earendil-works/pi-tui/dist/stdin-buffer.js";

/**
 * `text` is set when the key types something. Alt with a key has the same bytes as Esc closely followed by that key,
 * which is then in `afterEscape`.
 */
export type Key = { type: "key"; name: string; text?: string; afterEscape?: Key };
export type Paste = { type: "paste"; text: string };
/** Columns and rows count from 0. `wheel` is -1 for up, 1 for down and 0 for a click. */
export type Mouse = { type: "mouse"; x: number; y: number; wheel: number };
export type Input = Key | Paste | Mouse;

const MOUSE = /^\x1b\[<(\d+);(\d+);(\d+)([Mm])$/;
const MODIFIER_BITS = 0b11100;
const WHEEL: Record<number, number> = { 0: 0, 64: -1, 65: 1 };
/** Home and End as tmux, screen and the Linux console send them, which the decoder has no names for. */
const VT_KEYS = new Map(Object.entries({ "\x1b[1~": "home", "\x1b[4~": "end" }));

function decode(sequence: string): Input | undefined {
  const [, button, x, y, edge] = MOUSE.exec(sequence) ?? [];
  if (edge) {
    const wheel = edge === "M" ? WHEEL[Number(button) & ~MODIFIER_BITS] : undefined;
    return wheel === undefined ? undefined : { type: "mouse", x: Number(x) - 1, y: Number(y) - 1, wheel };
  }
  return decodeKey(sequence);
}

function decodeKey(sequence: string): Key | undefined {
  const afterEscape = /^\x1b.$/s.test(sequence) ? decodeKey(sequence.slice(1)) : undefined;
  if (afterEscape) return { type: "key", name: parseKey(sequence) ?? `alt+${afterEscape.name}`, afterEscape };
  const text = /^\P{Cc}+$/u.test(sequence) ? sequence : decodePrintableKey(sequence);
  const name = text === " " ? "space" : (text ?? VT_KEYS.get(sequence) ?? parseKey(sequence));
  return name ? { type: "key", name, text } : undefined;
}

/** Returns a function that takes what the terminal sends, in pieces of any size. */
export function inputDecoder(emit: (input: Input) => void): (data: Uint8Array) => void {
  const buffer = new StdinBuffer();
  const utf8 = new TextDecoder();
  let half = "";
  buffer.on("paste", (text) => emit({ type: "paste", text: text.replace(/\r\n?/g, "\n") }));
  buffer.on("data", (piece) => {
    // The buffer splits text into UTF-16 units, so an emoji comes in two halves. So do the Linux console's F1 to F5.
    const sequence = half + piece;
    half = /^([\ud800-\udbff]|\x1b\[\[)$/.test(sequence) ? sequence : "";
    // Esc pressed twice in a hurry is two keys, though the decoder has a name for the pair.
    for (const each of half ? [] : sequence === "\x1b\x1b" ? [...sequence] : [sequence]) {
      const input = decode(each);
      if (input) emit(input);
    }
  });
  return (data) => buffer.process(utf8.decode(data, { stream: true }));
}
