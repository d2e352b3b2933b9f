import { Content, type Context, definePlugin, RequestError } from "hail/plugin";
import { extractCommand } from "./command.ts";
import type { Model } from "./model.ts";
import { PARSERS } from "./parsers/index.ts";
import { STEPS } from "./steps/index.ts";

async function modelOf({ spec, plugins }: Context): Promise<Model> {
  const { loadModel } = await import("./load.ts");
  return loadModel(spec.model ?? "", spec.models, plugins, () => spec.locate("model"));
}

function runners<Run>(table: Record<string, { run: Run }>): Record<string, Run> {
  return Object.fromEntries(Object.entries(table).map(([name, { run }]) => [name, run]));
}

export default definePlugin({
  name: "models",
  parsers: runners(PARSERS),
  steps: runners(STEPS),
  commands: { extract: extractCommand },

  /** A mistake in the model is found before a request that cannot be taken back. */
  async preRequest(_request, context) {
    await modelOf(context);
  },

  async postResponse(response, context) {
    const { runModel } = await import("./run.ts");
    const [model, body] = [await modelOf(context), await response.content()];
    try {
      const item = await runModel(model, body, context.plugins, context.log);
      response.replace(Content.of(item, body.origin));
    } catch (error) {
      if (error instanceof RequestError && response.status >= 400) {
        error.hint = `the server answered ${response.status} ${response.statusText}`.trim();
      }
      throw error;
    }
  },
});
