import type { ModelStep } from "hail/plugin";
import type { Phase } from "../model.ts";
import type { Shape } from "../options.ts";
import { decodeJson, decodeXml, decodeYaml, decoding, narrow, replace } from "./prepare.ts";
import { compute, discount, merge, remove, validate } from "./process.ts";

interface BuiltInStep extends Shape {
  phase: Phase;
  run: ModelStep;
}

const SOURCE: Shape["keys"] = { from: "query", source: "text", into: "text" };

export const STEPS: Record<string, BuiltInStep> = {
  json: { phase: "prepare", keys: SOURCE, run: decoding("JSON", decodeJson) },
  yaml: { phase: "prepare", keys: SOURCE, run: decoding("YAML", decodeYaml) },
  xml: { phase: "prepare", keys: SOURCE, run: decoding("XML", decodeXml) },
  query: { phase: "prepare", keys: SOURCE, needs: ["from"], run: narrow },
  replace: {
    phase: "prepare",
    keys: { ...SOURCE, text: "text", pattern: "pattern", with: "text" },
    needs: ["text|pattern"],
    run: replace,
  },
  discount: {
    phase: "process",
    keys: { price: "text", salePrice: "text", into: "text", decimals: "decimals" },
    run: discount,
  },
  merge: {
    phase: "process",
    keys: { keys: "texts", into: "text", keep: "switch" },
    needs: ["keys", "into"],
    run: merge,
  },
  remove: { phase: "process", keys: { keys: "texts" }, needs: ["keys"], run: remove },
  compute: { phase: "process", keys: { from: "query", into: "text" }, needs: ["from", "into"], run: compute },
  validate: { phase: "process", keys: { schema: "schema" }, needs: ["schema"], run: validate },
};
