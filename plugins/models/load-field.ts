import { isTable, type Plugins, type Table } from "hail/plugin";
import { type Field, MAIN, type Model } from "./model.ts";
import { checkTable, type Shape, textsOf } from "./options.ts";
import { PARSERS } from "./parsers/index.ts";
import type { Place } from "./place.ts";

export interface Tools {
  plugins: Plugins;
  model(name: string, params?: Table, caller?: Place): Promise<Model>;
}

const COMMON: Shape["keys"] = {
  from: "query",
  source: "text",
  default: "any",
  required: "switch",
  unique: "switch",
  remove: "texts",
};
const NESTED: Shape = { keys: { ...COMMON, model: "text", params: "table", each: "query" } };

export async function loadField(
  written: unknown,
  isHidden: boolean,
  place: Place,
  tools: Tools,
): Promise<Field> {
  const options = typeof written === "string" ? { from: written } : written;
  if (!isTable(options)) return place.fail('expected a query, or a table such as { from = "css:h1::text" }');
  const { plugins } = tools;
  const field: Field = { place, options, isHidden, source: String(options.source ?? MAIN) };

  if ("model" in options) {
    checkTable(options, NESTED, place);
    if ("each" in options && "from" in options) place.fail('give it "from" or "each", not both');
    field.model = await tools.model(String(options.model), options.params as Table | undefined, place);
  } else if ("each" in options) {
    place.fail('"each" needs a "model" for the items', 'for a list of plain values, use from = "…::items"');
  } else {
    const name = String(options.as);
    if ("as" in options) {
      field.parser = await plugins.get("parsers", name);
      if (!field.parser) place.at("as").unknown("parser", name, await plugins.names("parsers"));
    }
    const builtIn = Object.values(PARSERS).find(({ run }) => run === field.parser);
    // A user's parser has options of its own, and may compute its field from nothing.
    const isOwn = field.parser !== undefined && !builtIn;
    const needs = isOwn ? [] : [builtIn ? "from" : "from|default"];
    checkTable(options, { keys: { ...COMMON, as: "text", ...builtIn?.keys }, needs }, place, isOwn);
    if (builtIn?.needsMarkup) field.options = { ...options, from: withoutText(String(options.from)) };
  }

  const key = "each" in options ? "each" : "from";
  const expression = field.options[key] as string | undefined;
  if (expression !== undefined) field.query = await place.at(key).loading(() => plugins.query(expression));
  const removals = textsOf(options.remove)
    .map((selector) => `::remove(${selector})`)
    .join("");
  if (removals) {
    const isCss = expression === undefined || /^\s*css:/.test(expression);
    const query = await place
      .at("remove")
      .loading(() => plugins.query(`${(isCss && expression) || "css: "}${removals}`));
    field[isCss ? "query" : "removal"] = query;
  }
  return field;
}

/** The CSS query for the elements whose text this one reads. */
function withoutText(from: string): string {
  if (!/^\s*css:.*\S.*::text/s.test(from)) return from;
  return from.replace(/::text(-items|::items)?\s*$/, (_, items) => (items ? "::items" : ""));
}
