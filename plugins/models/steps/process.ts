import { Content, didYouMean, type ModelContext, RequestError, stringifyJson, type Table } from "hail/plugin";
import { textsOf } from "../options.ts";
import { ask } from "../sources.ts";

const MAX_PROBLEMS_SHOWN = 5;

/** The percentage off. It is null without both prices, and 0 when the sale is no cheaper. */
export function discount(options: Table, { item }: ModelContext): void {
  const [price, sale] = [options.price ?? "price", options.salePrice ?? "sale_price"].map((key) => {
    const value = keyOf(item, String(key));
    if (value === null || typeof value === "number") return value;
    throw new RequestError(`"${key}" is not a number`, { hint: 'give its field as = "price"' });
  });
  const percent = price && typeof sale === "number" ? Math.max(0, ((price - sale) / price) * 100) : null;
  // toFixed alone would round 1.005 down, as its nearest double is a little less.
  const scale = 10 ** Number(options.decimals ?? 2);
  item[String(options.into ?? "discount")] =
    percent && Math.round(Number((percent * scale).toPrecision(12))) / scale;
}

export function merge(options: Table, { item }: ModelContext): Table {
  const keys = textsOf(options.keys);
  const merged = Object.fromEntries(keys.map((key) => [key, keyOf(item, key)]));
  if (!options.keep) for (const key of keys) delete item[key];
  return merged;
}

export function remove(options: Table, { item }: ModelContext): void {
  for (const key of textsOf(options.keys)) {
    keyOf(item, key);
    delete item[key];
  }
}

/** The query gets a copy, or `@` would put the item inside itself. */
export async function compute({ from }: Table, { item, plugins }: ModelContext): Promise<unknown> {
  return ask(await plugins.query(String(from)), Content.of({ ...item }));
}

type Validator = import("@cfworker/json-schema").Validator;
const validators = new WeakMap<object, Validator>();
const DRAFTS = { "draft-04": "4", "draft-06": "7", "draft-07": "7", "2019-09": "2019-09" } as const;

export async function validate(options: Table, { item }: ModelContext): Promise<void> {
  const schema = options.schema as Table;
  // The validator knows no bigint.
  const plain = (value: unknown): Table => JSON.parse(stringifyJson(value));
  let validator = validators.get(schema);
  if (!validator) {
    const { Validator } = await import("@cfworker/json-schema");
    const draft = Object.entries(DRAFTS).find(([name]) => String(schema.$schema).includes(name))?.[1];
    validator = new Validator(plain(schema), draft ?? "2020-12", false);
    validators.set(schema, validator);
  }
  const { valid, errors } = validator.validate(plain(item));
  if (valid) return;
  // Each error is also reported by the keywords around it, which say less.
  const problems = errors
    .filter(({ keyword }) => !/^(properties|items|prefixItems|allOf|\$ref|false)$/.test(keyword))
    .map(({ instanceLocation, error }) => `${decodeURI(instanceLocation.slice(2)) || "the item"}: ${error}`);
  const more = problems.length - MAX_PROBLEMS_SHOWN;
  throw new RequestError("the item does not match its schema", {
    hint: [...problems.slice(0, MAX_PROBLEMS_SHOWN), ...(more > 0 ? [`and ${more} more`] : [])].join("\n"),
  });
}

function keyOf(item: Table, key: string): unknown {
  if (Object.hasOwn(item, key)) return item[key];
  throw new RequestError(`the item has no "${key}"`, { hint: didYouMean(key, Object.keys(item)) });
}
