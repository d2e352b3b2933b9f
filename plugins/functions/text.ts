import type { Json, QueryFunction } from "hail/plugin";
import { asText } from "./canonical.ts";
import { MAX_COUNT, wholeNumber } from "./whole-number.ts";

// Positions and widths count code points, as length() does.

const trimmer =
  (left: boolean, right: boolean) =>
  (text: string, characters = ""): string => {
    const [all, unwanted] = [[...text], new Set(characters)];
    const keeps = (each: string): boolean =>
      characters ? !unwanted.has(each) : !/[\s\p{White_Space}]/u.test(each);
    const first = all.findIndex(keeps);
    return first < 0
      ? ""
      : all.slice(left ? first : 0, right ? all.findLastIndex(keeps) + 1 : undefined).join("");
  };

function padding(text: string, width: number, pad = " "): string {
  if ([...pad].length !== 1) throw new RangeError("the padding must be one character");
  return pad.repeat(Math.max(0, wholeNumber("the width", width, 0, MAX_COUNT) - [...text].length));
}

const finder =
  (method: "indexOf" | "lastIndexOf") =>
  (text: string, part: string, start = 0, end?: number): number | null => {
    const all = [...text];
    const searched = all
      .slice(wholeNumber("the start", start), end === undefined ? end : wholeNumber("the end", end))
      .join("");
    const at = part ? searched[method](part) : -1;
    return at < 0 ? null : all.slice(0, start).length + [...searched.slice(0, at)].length;
  };

function split(separator: string, text: string): string[] {
  return separator ? text.split(separator) : [...text];
}

function replace(text: string, old: string, replacement: string, count?: number): string {
  const parts = old ? text.split(old) : ["", ...text, ""];
  const cut = count === undefined ? parts.length : wholeNumber("the count", count, 0) + 1;
  return [parts.slice(0, cut).join(replacement), ...parts.slice(cut)].join(old);
}

function substring(text: string, start: number, length?: number): string {
  const from = wholeNumber("the start", start, 1) - 1;
  return [...text]
    .slice(from, length === undefined ? length : from + wholeNumber("the length", length, 0))
    .join("");
}

/** One pass, so a value that holds a placeholder stays as it is. */
function format(template: string, values: Record<string, Json>): string {
  return template.replace(/\$\{([^{}]*)\}/g, (placeholder, key) =>
    Object.hasOwn(values, key) ? asText(values[key] ?? "") : placeholder,
  );
}

const TRIM = ["string", "string?"];
const PAD = ["string", "number", "string?"];
const FIND = ["string", "string", "number?", "number?"];

export const TEXT: Record<string, QueryFunction> = {
  "lower toLowerCase": {
    signature: ["string"],
    summary: "In lower case",
    call: (text: string) => text.toLowerCase(),
  },
  "upper toUpperCase": {
    signature: ["string"],
    summary: "In upper case",
    call: (text: string) => text.toUpperCase(),
  },
  "trim acfTrim": {
    signature: TRIM,
    summary: "Without white space, or these characters, at either end",
    call: trimmer(true, true),
  },
  "trim_left acfTrimLeft": { signature: TRIM, summary: "Trims the start", call: trimmer(true, false) },
  "trim_right acfTrimRight": { signature: TRIM, summary: "Trims the end", call: trimmer(false, true) },
  pad_left: {
    signature: PAD,
    summary: "Pads the start: (text, width, character?)",
    call: (text: string, width: number, pad?: string) => padding(text, width, pad) + text,
  },
  pad_right: {
    signature: PAD,
    summary: "Pads the end: (text, width, character?)",
    call: (text: string, width: number, pad?: string) => text + padding(text, width, pad),
  },
  find_first: {
    signature: FIND,
    summary: "Where a part first occurs, from 0, or null: (text, part, start?, end?)",
    call: finder("indexOf"),
  },
  find_last: {
    signature: FIND,
    summary: "Where a part last occurs, from 0, or null",
    call: finder("lastIndexOf"),
  },
  split: { signature: ["string", "string"], summary: "Splits text: (separator, text)", call: split },
  replace: {
    signature: ["string", "string", "string", "number?"],
    summary: "Replaces plain text: (text, old, new, count?)",
    call: replace,
  },
  "substring acfSubString": {
    signature: ["string", "number", "number?"],
    summary: "A part, counting from 1: (text, start, length?)",
    call: substring,
  },
  format: {
    signature: ["string", "object|array"],
    summary: "Fills a template's placeholders from an object or list",
    call: format,
  },
};
