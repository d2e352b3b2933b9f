import type { FieldParser, ModelContext, Table } from "hail/plugin";
import { type Shape, textsOf } from "../options.ts";
import { parseDate } from "./date.ts";
import { findFeature, linesOf, sentencesOf, textOf } from "./markup.ts";
import { parseFloating, parseInteger, parsePrice } from "./number.ts";
import { absoluteUrl } from "./url.ts";

interface BuiltInParser {
  /** The options that it adds to a field's own. */
  keys?: Shape["keys"];
  run: FieldParser;
}

const TRUE = /^(true|yes|y|on|1)$/i;
const FALSE = /^(false|no|n|off|0|)$/i;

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

export const PARSERS: Record<string, BuiltInParser> = {
  text: { run: ofText((text) => text) },
  int: numeric(parseInteger, Math.trunc),
  float: numeric(parseFloating),
  price: numeric(parsePrice),
  bool: { run: ofText((text) => (TRUE.test(text) ? true : FALSE.test(text) ? false : null)) },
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
  description: { run: async (value, options, model) => sentencesOf(await linesOf(value, options, model)) },
  feature: {
    keys: { key: "texts" },
    run: async (value, options, model) =>
      findFeature(await linesOf(value, options, model), textsOf(options.key)),
  },
};
