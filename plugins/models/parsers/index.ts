import type { FieldParser, ModelContext, Table } from "hail/plugin";
import { type Shape, textsOf } from "../options.ts";
import { parseDate } from "./date.ts";
import { findFeature, linesOf, sentencesOf, textOf } from "./markup.ts";
import { parseFloating, parseInteger, parsePrice } from "./number.ts";
import { absoluteUrl } from "./url.ts";

interface BuiltInParser {
  /** The options that it adds to a field's own. */
  keys?: Shape["keys"];
  /** It goes by block elements, which `::text` would have folded into one line. */
  needsMarkup?: boolean;
  run: FieldParser;
}

const TRUE = /^(true|yes|y|on|1)$/i;
const FALSE = /^(false|no|n|off|0|)$/i;
/** In HTML these are true by being there: `<input checked>`, or `checked="checked"`. */
const FLAG_ATTRIBUTE =
  /::attr\(\s*["']?(async|autofocus|autoplay|checked|controls|defer|disabled|hidden|loop|multiple|muted|open|readonly|required|selected)["']?\s*\)/i;

/** A parser of a value's visible text. */
function ofText(parse: (text: string, options: Table, model: ModelContext) => unknown): FieldParser {
  return async (value, options, model) => {
    const text = await textOf(value, options, model);
    return text === undefined ? null : parse(text, options, model);
  };
}

/** A number from JSON has no separators to guess at. */
function numeric(
  parse: (text: string, decimal?: string) => unknown,
  keep: (value: number) => number = Number,
): BuiltInParser {
  const read = ofText((text, { decimal }) => parse(text, decimal as string | undefined));
  return {
    keys: { decimal: "separator" },
    run(value, options, model) {
      if (typeof value === "bigint") return value;
      return typeof value === "number" ? keep(value) : read(value, options, model);
    },
  };
}

const PRICE = numeric(parsePrice);

/** The text of `$19<sup>99</sup>` is 1999. */
function withCents(value: unknown, { decimal = "." }: Table): unknown {
  if (typeof value !== "string" || !value.includes("<sup")) return value;
  return value.replace(
    /(?<![\d.,])(\d{1,3}(?:[.,]\d{3})+|\d+)[.,]?(?:\s|<\/\w+>)*<sup\b[^<>]*>\s*(\d\d)\s*<\/sup>/g,
    (_, whole: string, cents: string) => `${whole.replace(/\D/g, "")}${decimal}${cents}`,
  );
}

function parseBoolean(text: string, { from }: Table): boolean | null {
  const flag = FLAG_ATTRIBUTE.exec(String(from))?.[1];
  if (flag && (text === "" || text.toLowerCase() === flag.toLowerCase())) return true;
  return TRUE.test(text) ? true : FALSE.test(text) ? false : null;
}

export const PARSERS: Record<string, BuiltInParser> = {
  text: { run: ofText((text) => text) },
  int: numeric(parseInteger, Math.trunc),
  float: numeric(parseFloating),
  price: { ...PRICE, run: (value, options, model) => PRICE.run(withCents(value, options), options, model) },
  bool: { run: ofText(parseBoolean) },
  has: {
    keys: { contains: "texts" },
    async run(value, options, model) {
      if (options.contains === undefined) return value !== false;
      const text = (await textOf(value, options, model))?.toLowerCase() ?? "";
      return textsOf(options.contains).some((word) => text.includes(word.toLowerCase()));
    },
  },
  url: { keys: { base: "text" }, run: absoluteUrl },
  date: { keys: { format: "texts" }, run: ofText((text, { format }) => parseDate(text, textsOf(format))) },
  description: {
    needsMarkup: true,
    run: async (value, options, model) => sentencesOf(await linesOf(value, options, model)),
  },
  feature: {
    keys: { key: "texts" },
    needsMarkup: true,
    run: async (value, options, model) =>
      findFeature(await linesOf(value, options, model), textsOf(options.key)),
  },
};
