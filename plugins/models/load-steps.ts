import { resolve } from "node:path";
import { isTable, type Plugins, SourceFile, UsageError } from "hail/plugin";
import { readDocument } from "./document.ts";
import type { Phase, Step } from "./model.ts";
import { checkTable, type Shape } from "./options.ts";
import type { Place } from "./place.ts";
import { STEPS } from "./steps/index.ts";

/** `{ name = "…", use = false }`, which drops a block's step. */
interface Drop {
  name: string;
  place: Place;
}

const COMMON: Shape["keys"] = { name: "text", use: "any" };

export async function loadSteps(
  phase: Phase,
  list: unknown[],
  model: Place,
  plugins: Plugins,
): Promise<(Step | Drop)[]> {
  const steps: (Step | Drop)[] = [];
  for (const [index, written] of list.entries()) {
    const name = isTable(written) && typeof written.name === "string" ? written.name : undefined;
    const place = model.at(phase, index).named(`${phase} step ${name ? `"${name}"` : index + 1}`);
    const { use } = checkTable(written, { keys: { ...COMMON, into: "text" }, needs: ["use"] }, place, true);
    if (use === false) {
      steps.push({ name: name ?? place.fail('use = false needs the "name" of the step to drop'), place });
      continue;
    }
    const run = await plugins.get("steps", String(use));
    if (!run) return place.at("use").unknown("step", String(use), await plugins.names("steps"));
    const builtIn = Object.values(STEPS).find((step) => step.run === run);
    if (builtIn && builtIn.phase !== phase) place.at("use").fail(`"${use}" belongs in ${builtIn.phase}`);
    const shape = { keys: { ...COMMON, ...builtIn?.keys }, needs: builtIn?.needs };
    const options = { ...checkTable(written, shape, place, !builtIn) };

    for (const [key, value] of Object.entries(options)) {
      if (typeof value !== "string") continue;
      const [at, kind] = [place.at(key), builtIn?.keys[key]];
      if (kind === "query") await at.loading(() => plugins.query(value));
      if (kind === "schema")
        options[key] = await at.loading(() => readSchema(resolve(model.table.folder, value), plugins));
    }
    const isHidden = phase === "process" && /^_./.test(String(options.into ?? ""));
    if (isHidden) options.into = String(options.into).replace(/^_+(?=.)/, "");
    steps.push({ place, name, options, isHidden, isBuiltIn: builtIn !== undefined, run });
  }
  return steps;
}

async function readSchema(path: string, plugins: Plugins): Promise<unknown> {
  const schema = (await readDocument(SourceFile.read(path), "json", plugins)).data;
  if (isTable(schema)) return schema;
  throw new UsageError("the schema's file must hold an object");
}
