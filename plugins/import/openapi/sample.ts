import { isTable, type Table } from "hail/plugin";
import { sample } from "openapi-sampler";
import { listOf, tableOf } from "../source.ts";
import type { Follow } from "./references.ts";

const MAX_DEPTH = 6;
/** A body is a starting point for someone to edit, so a vast schema gives only its upper levels. */
const MAX_SCHEMAS = 150;
const MAX_ITEMS = 10;
const TYPES = /^(object|array|string|integer|number|boolean|file)$/;
const KEPT =
  /^(type|format|enum|const|default|examples?|xml|(min|max)imum|exclusiveM\w+|m..Length|m..Items|multipleOf|contentMediaType)$/;

/**
 * A schema as a finite tree with no `$ref`. Where it refers to itself, or gets too deep, an optional
 * property is left out and a list is empty.
 */
export function unfold(schema: unknown, follow: Follow): Table {
  for (let limit = MAX_DEPTH; ; limit--) {
    let count = 0;
    const walk = (written: unknown, depth: number, trail: readonly unknown[]): Table | undefined => {
      const node = follow(written);
      const { properties, items, allOf, oneOf, anyOf, required, additionalProperties } = node;
      const tree = Object.fromEntries(Object.entries(node).filter(([key]) => KEPT.test(key)));
      // Without a type that it knows, the sampler goes by the other keywords.
      tree.type = [node.type]
        .flat()
        .map((type) => String(type).toLowerCase())
        .find((type) => TYPES.test(type));
      if (!Array.isArray(tree.examples)) delete tree.examples;
      for (const key of ["minLength", "minItems"]) if (Number(tree[key]) > MAX_ITEMS * 10) delete tree[key];
      if (Number(tree.minItems) > MAX_ITEMS || depth > 1) delete tree.minItems;
      count++;
      // A `$ref` with keys beside it gives a new table each time, but with the same parts.
      const identity =
        properties ??
        items ??
        allOf ??
        oneOf ??
        anyOf ??
        (isTable(additionalProperties) ? additionalProperties : undefined);
      if (identity === undefined || tree.example !== undefined) return tree;
      if (trail.includes(identity) || depth >= limit || count > MAX_SCHEMAS * (limit > 1 ? 1 : 100))
        return undefined;

      const inner = (child: unknown, step = 1): Table | undefined =>
        walk(child, depth + step, [...trail, identity]);
      const choice = listOf(oneOf ?? anyOf).find((each) => follow(each).type !== "null");
      const members = [...listOf(allOf), ...(choice ? [choice] : [])].flatMap((each) => inner(each, 0) ?? []);
      if (members.length > 0) tree.allOf = members;
      else if (!properties && !items && (allOf || choice)) return undefined;
      if (items) {
        const item = inner(items, 0);
        Object.assign(tree, item ? { type: "array", items: item } : { type: "array", example: [] });
      }
      const fields = Object.entries(tableOf(properties)).flatMap(([name, child]) => {
        if (follow(child).readOnly === true) return [];
        const field = inner(child) ?? (listOf(required).includes(name) ? { type: "object" } : undefined);
        return field ? [[name, field]] : [];
      });
      if (properties) tree.properties = Object.fromEntries(fields);
      else if (identity === additionalProperties) tree.type = "object";
      return tree;
    };
    const tree = walk(schema, 0, []);
    if (count <= MAX_SCHEMAS || limit === 1) return tree ?? {};
  }
}

/** An example of an unfolded schema. */
export function sampleOf(tree: Table, format: "json" | "xml" = "json"): unknown {
  return sample(tree, { quiet: true, format });
}

/** An unfolded schema's properties, with those of all that it is made of. */
export function propertiesOf(tree: Table): Table {
  return Object.assign({}, ...listOf(tree.allOf).map((each) => propertiesOf(tableOf(each))), tree.properties);
}

/** The example that a parameter or media type gives for itself. */
export function exampleOf(owner: Table, follow: Follow): unknown {
  const [first] = Object.values(tableOf(owner.examples));
  return owner.example ?? owner["x-example"] ?? follow(first).value ?? undefined;
}
