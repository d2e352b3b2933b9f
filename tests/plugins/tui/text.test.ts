import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Content, indentJson } from "hail/plugin";
import { type Input, inputDecoder } from "../../../plugins/tui/runtime/input.ts";
import { readBody } from "../../../plugins/tui/text/body.ts";
import { clean, fit, wrap } from "../../../plugins/tui/text/cells.ts";
import { editField, field } from "../../../plugins/tui/text/field.ts";
import { HIGHLIGHT } from "../../../plugins/tui/text/highlight.ts";
import { findMatches, markMatches } from "../../../plugins/tui/text/search.ts";
import {
  EMPTY_TRANSCRIPT,
  extend,
  textEntries,
  transcriptData,
} from "../../../plugins/tui/text/transcript.ts";

const SEEDED = { seed: 5, numRuns: 200 };
const { signal } = new AbortController();
const PIECES = [
  "a",
  "word",
  " ",
  "  ",
  "\t",
  "\n",
  "東",
  "😀",
  "e\u0301",
  "\x1b[31m",
  '"',
  "\\",
  "<",
  ">",
  "/",
  ":",
  ",",
  "{",
  "}",
  "[",
  "]",
  "#",
  "-",
  "1",
];
const awkward = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 60, size: "max" })
  .map((pieces) => pieces.join(""));

async function linesOf(text: string, type: string) {
  const { lines } = await readBody(new Content(Buffer.from(text), type), signal);
  return { lines, texts: Array.from({ length: lines.end }, (_, at) => lines.text(at)) };
}

test("JSON formatted a line at a time is what the indenter makes of it whole", () =>
  fc.assert(
    fc.asyncProperty(
      fc.jsonValue({ stringUnit: "grapheme" }),
      fc.constantFrom("", "\t", "    "),
      async (value, gap) => {
        const text = JSON.stringify(value, undefined, gap);
        expect((await linesOf(text, "application/json")).texts).toEqual(
          indentJson(text).split("\n").map(clean),
        );
      },
    ),
    SEEDED,
  ));

test.each(["text/plain", "application/json", "application/xml"])(
  "no character of a %s body is lost where a long line is cut",
  (type) =>
    fc.assert(
      fc.asyncProperty(awkward, async (piece) => {
        const text = JSON.stringify([piece.repeat(400)]);
        const { lines, texts } = await linesOf(text, type);
        expect(texts.join("").replaceAll(" ", "")).toBe(text.replaceAll(" ", ""));
        expect(texts.map((_, at) => Bun.stripANSI(lines.styled(at)))).toEqual(texts);
      }),
      { ...SEEDED, numRuns: 30 },
    ),
);

test("text that only claims to be JSON is shown as it came", async () => {
  expect((await linesOf("[warn] a, b {c}", "application/json")).texts).toEqual(["[warn] a, b {c}"]);
});

test("XML on one line is indented", async () => {
  const { texts } = await linesOf('<?xml version="1.0"?><a><b>x</b><c/><d></d><e><f/></e></a>', "text/xml");
  expect(texts).toEqual([
    '<?xml version="1.0"?>',
    "<a>",
    "  <b>x</b>",
    "  <c/>",
    "  <d></d>",
    "  <e>",
    "    <f/>",
    "  </e>",
    "</a>",
  ]);
});

test("a search finds whatever is on the screen, though the bytes are laid out otherwise", () =>
  fc.assert(
    fc.asyncProperty(fc.dictionary(awkward, awkward), fc.nat(), fc.nat(40), async (value, which, at) => {
      const { lines, texts } = await linesOf(JSON.stringify(value), "application/json");
      const line = which % texts.length;
      const query =
        [...texts[line]]
          .slice(at % texts[line].length)
          .slice(0, 9)
          .join("") || texts[line];
      expect((await findMatches(lines, query, signal)).map((match) => match.line)).toContain(line);
    }),
    SEEDED,
  ));

test("colouring, marking and wrapping change no text, and every row fits", () =>
  fc.assert(
    fc.property(
      awkward,
      fc.constantFrom(...Object.values(HIGHLIGHT)),
      fc.integer({ min: 4, max: 40 }),
      (raw, paint, width) => {
        const text = clean(raw);
        const styled = markMatches(paint(text), "d ", text.indexOf("d "));
        expect(Bun.stripANSI(styled)).toBe(text);
        expect(Bun.stringWidth(fit(styled, width))).toBe(width);
        const rows = wrap(styled, width);
        expect(Math.max(...rows.map((row) => Bun.stringWidth(row)))).toBeLessThanOrEqual(width);
        expect(Bun.stripANSI(rows.join("")).replaceAll(" ", "").normalize()).toBe(
          text.replaceAll(" ", "").normalize(),
        );
      },
    ),
    { ...SEEDED, numRuns: 1000 },
  ));

test("a stream's lines are the same however its chunks fall", () =>
  fc.assert(
    fc.property(fc.array(awkward), (chunks) => {
      const transcript = [...chunks, "end"].reduce(
        (all, chunk) => extend(all, textEntries(chunk)),
        EMPTY_TRANSCRIPT,
      );
      expect(transcriptData(transcript)).toEqual(`${chunks.join("")}end`.split("\n"));
    }),
    SEEDED,
  ));

test("a stream with no line breaks is bounded too", () => {
  const { entries, dropped } = extend(EMPTY_TRANSCRIPT, textEntries("x".repeat(10 * 2 ** 20)));
  expect([entries.length * 4096, dropped * 4096]).toEqual([8 * 2 ** 20, 2 * 2 ** 20]);
});

test("keys, clicks and pastes are decoded from bytes that come one at a time", () => {
  const seen: Input[] = [];
  const feed = inputDecoder((input) => seen.push(input));
  for (const byte of Buffer.from(
    "é😀\x1b[Z\x13\x1b[<0;5;2M\x1b[<0;5;2m\x1b[<65;1;1M\x1b[200~a\r\nq\x1b[201~",
  ))
    feed(Uint8Array.of(byte));
  expect(seen).toEqual([
    { type: "key", name: "é", text: "é" },
    { type: "key", name: "😀", text: "😀" },
    { type: "key", name: "shift+tab" },
    { type: "key", name: "ctrl+s" },
    { type: "mouse", x: 4, y: 1, wheel: 0 },
    { type: "mouse", x: 0, y: 0, wheel: 1 },
    { type: "paste", text: "a\nq" },
  ]);
});

test.each([
  ["a👨‍👩‍👧", "backspace", "a"],
  ["a/b c", "ctrl+w ctrl+w", "a/"],
  ["e\u0301x", "home delete", "x"],
  ["abc\nd", "up delete", "ac\nd"],
  ["  a", "enter", "  a\n  "],
  ["", "backspace delete left right up down", ""],
])("in a field, %j and then %s gives %j", (text, keys, expected) => {
  const edited = keys
    .split(" ")
    .reduce((from, name) => editField(from, { type: "key", name }), field(text, { multiline: true }));
  expect(edited.text).toBe(expected);
});

test.each([
  ["home", "[H OH [1~ [7~"],
  ["end", "[F OF [4~ [8~"],
  ["f2", "OQ [12~ [[B"],
  ["ctrl+left", "[1;5D Od"],
  ["up", "[A OA"],
  ["delete", "[3~"],
  ["pageUp", "[5~"],
])("%s is known as xterm, tmux, rxvt and the Linux console send it", (name, spellings) => {
  for (const spelling of spellings.split(" ")) {
    const seen: Input[] = [];
    inputDecoder((input) => seen.push(input))(Buffer.from(`\x1b${spelling}`));
    expect(seen, spelling).toEqual([{ type: "key", name }]);
  }
});

test("Enter keeps a line's indent, tabs too", () => {
  const edited = editField(field("\t a", { multiline: true }), { type: "key", name: "enter" });
  expect(edited.text).toBe("\t a\n\t ");
});
