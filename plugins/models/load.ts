import {
  isTable,
  type ModelTable,
  type Plugins,
  type Position,
  stringifyJson,
  type Table,
  UsageError,
} from "hail/plugin";
import { loadField, type Tools } from "./load-field.ts";
import { loadSteps } from "./load-steps.ts";
import { MAIN, type Model, type Step } from "./model.ts";
import { checkTable, type Shape } from "./options.ts";
import { fillParams } from "./params.ts";
import { Place, suggest } from "./place.ts";

const MAX_DEPTH = 32;
const MODEL: Shape = {
  keys: {
    description: "text",
    params: "table",
    blocks: "list",
    prepare: "list",
    each: "query",
    source: "text",
    fields: "table",
    process: "list",
  },
};
const BLOCK: Shape = { keys: { model: "text", params: "table" }, needs: ["model"] };

/** Validates a model and all that it uses. The first table that has a name wins. */
export async function loadModel(
  name: string,
  tables: ModelTable[],
  plugins: Plugins,
  locate?: () => Position | undefined,
): Promise<Model> {
  const names = [...new Set(tables.flatMap((table) => Object.keys(table.models)))];
  const loaded = new Map<string, Model>();
  const trail: string[] = [];

  const tools: Tools = {
    plugins,
    async model(wanted, params = {}, caller) {
      const table = tables.find(({ models }) => Object.hasOwn(models, wanted));
      if (!table) {
        caller?.unknown("model", wanted, names);
        const hint =
          suggest(wanted, names) ?? `declare [models.${wanted}] in the request's file or in hail.toml`;
        throw new UsageError(`unknown model "${wanted}"`, { hint, position: locate?.() });
      }
      if (trail.includes(wanted)) {
        caller?.fail(`a cycle of models: ${[...trail.slice(trail.indexOf(wanted)), wanted].join(" → ")}`);
      }
      if (trail.length >= MAX_DEPTH) caller?.fail(`models are nested deeper than the limit of ${MAX_DEPTH}`);
      const key = stringifyJson([wanted, params]);
      const place = new Place(table, [wanted], `model "${wanted}"`);
      const written = table.models[wanted];
      if (!isTable(written)) return place.fail("expected a table");
      trail.push(wanted);
      const model =
        loaded.get(key) ?? (await merge(fillParams(written, place, params, caller ?? place), place, tools));
      trail.pop();
      loaded.set(key, model);
      return model;
    },
  };

  const model = await tools.model(name);
  checkSources(model, [MAIN], new Set());
  return model;
}

/** Blocks come first, in order, and the model's own parts last. A later part replaces one of its name in place. */
async function merge(definition: Table, place: Place, tools: Tools): Promise<Model> {
  const own = checkTable(definition, MODEL, place);
  const model: Model = { prepare: [], fields: new Map(), process: [] };
  for (const [index, entry] of ((own.blocks ?? []) as unknown[]).entries()) {
    const at = place.at("blocks", index);
    const use = checkTable(typeof entry === "string" ? { model: entry } : entry, BLOCK, at);
    const block = await tools.model(String(use.model), use.params as Table | undefined, at);
    for (const [name, field] of block.fields) model.fields.set(name, field);
    model.each = block.each ?? model.each;
    model.prepare = block.prepare.reduce(withStep, model.prepare);
    model.process = block.process.reduce(withStep, model.process);
  }

  if (typeof own.each === "string") {
    const at = place.at("each");
    const query = await at.loading(() => tools.plugins.query(String(own.each)));
    model.each = { query, source: String(own.source ?? MAIN), place: at.named("each") };
  } else if (own.source) place.at("source").fail('"source" goes with "each", or in a field');

  const fields = (own.fields ?? {}) as Table;
  for (const [name, written] of Object.entries(fields)) {
    const at = place.at("fields", name).named(`field "${name}"`);
    const plain = name.replace(/^_+(?=.)/, "");
    if (plain !== name && Object.hasOwn(fields, plain))
      at.fail(`steps would see both it and "${plain}" as "${plain}"`);
    model.fields.set(plain, await loadField(written, plain !== name, at, tools));
  }

  for (const phase of ["prepare", "process"] as const) {
    for (const step of await loadSteps(phase, (own[phase] ?? []) as unknown[], place, tools.plugins)) {
      if ("run" in step) model[phase] = withStep(model[phase], step);
      else {
        const known = model[phase].flatMap(({ name }) => name ?? []);
        if (!known.includes(step.name)) step.place.unknown(`${phase} step`, step.name, known);
        model[phase] = model[phase].filter(({ name }) => name !== step.name);
      }
    }
  }
  return model;
}

/** A block that is reached twice gives the same steps, which still run once. */
function withStep(steps: Step[], step: Step): Step[] {
  const index = steps.findIndex((other) => other === step || (step.name && other.name === step.name));
  return index < 0 ? [...steps, step] : steps.with(index, step);
}

/** A user's `prepare` step may add any source, so names after one are only checked when the model runs. */
function checkSources(model: Model, inherited: string[], seen: Set<Model>): void {
  if (seen.has(model)) return;
  seen.add(model);
  const known = [...inherited];
  const check = (source: string, place: Place): void => {
    if (!known.includes(source)) place.unknown("source", source, known);
  };
  for (const { options, place, isBuiltIn } of model.prepare) {
    if (!isBuiltIn) return;
    check(String(options.source ?? MAIN), place.at("source"));
    if (options.into) known.push(String(options.into));
  }
  if (model.each) check(model.each.source, model.each.place);
  for (const field of model.fields.values()) {
    check(field.source, field.place.at("source"));
    if (field.model) checkSources(field.model, known, seen);
  }
}
