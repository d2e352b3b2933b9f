// Where the npm package starts. It has no build step, so what a build would embed is made when it is asked for.
import { plugin } from "bun";

plugin({
  name: "plugin-kit",
  setup(runtime) {
    runtime.onResolve({ filter: /kit\.generated\.txt$/ }, () => ({ path: "kit", namespace: "generated" }));
    runtime.onLoad({ filter: /^kit$/, namespace: "generated" }, async () => {
      const { packPluginKit } = await import("./plugin-kit.ts");
      return { exports: { default: packPluginKit() }, loader: "object" };
    });
  },
});

await import("../src/main.ts");
