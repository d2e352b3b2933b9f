import { Content, type ModelContext, type Plugins, type Query, stringifyJson, type Table } from "hail/plugin";
import { type Field, MAIN, type Model, type Step } from "./model.ts";
import type { Place } from "./place.ts";
import { ask, sourceOf, toSource } from "./sources.ts";

/** What came up empty, and how often: a long list gives one line for each field, not one for each item. */
type Misses = Map<Place, { what: string; count: number }>;

/** Turns a body into an item, or with `each` a list of items. `log` hears of fields that found nothing. */
export async function runModel(
  model: Model,
  body: Content,
  plugins: Plugins,
  log: (text: string) => void,
): Promise<unknown> {
  const misses: Misses = new Map();
  try {
    return await run(model, { sources: new Map([[MAIN, body]]), item: {}, plugins }, misses);
  } finally {
    for (const [place, { what, count }] of misses) {
      log(`${place.describe()} ${what}${count > 1 ? ` (${count} times)` : ""}`);
    }
  }
}

async function run(model: Model, context: ModelContext, misses: Misses): Promise<unknown> {
  for (const step of model.prepare) {
    const result = await runStep(step, context);
    // A user's step that returns nothing has changed the sources itself.
    if (result === undefined) continue;
    const source = toSource(result, context.sources.get(MAIN)?.origin);
    if (source.isValue && source.json() === null) note(misses, step.place, "matched nothing");
    context.sources.set(String(step.options.into ?? MAIN), source);
  }
  if (!model.each) return buildItem(model, context, misses);

  const { query, source, place } = model.each;
  const parts = await partsOf(query, context, source, true).catch(rethrowAt(place));
  if (!parts) note(misses, place, "matched nothing");
  const items: unknown[] = [];
  for (const part of parts ?? []) items.push(await buildItem(model, within(context, part), misses));
  return items;
}

async function buildItem(model: Model, context: ModelContext, misses: Misses): Promise<Table> {
  const { item } = context;
  for (const [name, field] of model.fields) item[name] = await runField(field, context, misses);
  for (const step of model.process) {
    const result = await runStep(step, context);
    if (result !== undefined && step.options.into) item[String(step.options.into)] = result;
  }
  for (const [name, field] of model.fields) if (field.isHidden) delete item[name];
  for (const step of model.process) if (step.isHidden) delete item[String(step.options.into)];
  return item;
}

async function runStep(step: Step, context: ModelContext): Promise<unknown> {
  try {
    return await step.run(step.options, context);
  } catch (error) {
    throw step.place.failure(error);
  }
}

async function runField(field: Field, context: ModelContext, misses: Misses): Promise<unknown> {
  const { options, place, model } = field;
  const found = model
    ? await runNested(field, model, context, misses)
    : await find(field, context).catch(rethrowAt(place));
  let value = await parse(field, found, context).catch(rethrowAt(place));
  if (options.unique && Array.isArray(value)) {
    value = [...new Map(value.map((each) => [stringifyJson(each), each])).values()];
  }
  if (value !== null) return value;

  const what =
    found === null ? "matched nothing" : `found no ${options.as} in ${stringifyJson(found).slice(0, 60)}`;
  if (options.required && options.default === undefined) throw place.failure(`it is required, but ${what}`);
  if (field.query || field.parser) note(misses, place, what);
  return typeof options.default === "object" ? structuredClone(options.default) : (options.default ?? null);
}

async function find({ query, source, removal }: Field, context: ModelContext): Promise<unknown> {
  const found = query ? await ask(query, sourceOf(context, source)) : null;
  if (!removal) return found;
  return mapValues(found, (value) => (typeof value === "string" ? removal.run(Content.of(value)) : value));
}

async function parse(
  { parser, query, options }: Field,
  found: unknown,
  context: ModelContext,
): Promise<unknown> {
  if (!parser) return found;
  if (!query) return (await parser(null, options, context)) ?? null;
  return mapValues(found, (value) => parser(value, options, context));
}

/** Changes a value, or each element of a list. Null stays null. */
async function mapValues(value: unknown, change: (value: unknown) => unknown): Promise<unknown> {
  if (value === null) return null;
  if (!Array.isArray(value)) return (await change(value)) ?? null;
  const changed: unknown[] = [];
  for (const each of value) changed.push(await mapValues(each, change));
  return changed;
}

async function runNested(
  field: Field,
  model: Model,
  context: ModelContext,
  misses: Misses,
): Promise<unknown> {
  const isList = "each" in field.options;
  const parts = await partsOf(field.query, context, field.source, isList).catch(rethrowAt(field.place));
  const items: unknown[] = [];
  for (const part of (isList ? parts : parts?.slice(0, 1)) ?? []) {
    const main = field.removal ? toSource(await field.removal.run(part), part.origin) : part;
    items.push(await run(model, within(context, main), misses));
  }
  return parts && (isList ? items : items[0]);
}

/** What a query found, as sources for other queries. With `split`, a list gives one for each element. */
async function partsOf(
  query: Query | undefined,
  context: ModelContext,
  name: string,
  split: boolean,
): Promise<Content[] | null> {
  const source = sourceOf(context, name);
  if (!query) return [source];
  const parts = await query.parts?.(source);
  if (parts) return parts.length > 0 ? parts : null;
  const found = await ask(query, source);
  if (found === null) return null;
  return (split && Array.isArray(found) ? found : [found]).map((value) => Content.of(value, source.origin));
}

function within({ sources, plugins }: ModelContext, main: Content): ModelContext {
  return { sources: new Map(sources).set(MAIN, main), item: {}, plugins };
}

function rethrowAt(place: Place): (error: unknown) => never {
  return (error) => {
    throw place.failure(error);
  };
}

function note(misses: Misses, place: Place, what: string): void {
  const miss = misses.get(place) ?? { what, count: 0 };
  miss.count++;
  misses.set(place, miss);
}
