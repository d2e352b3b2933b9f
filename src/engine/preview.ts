import type { Preview, PreviewOptions, VariableReport } from "../api/app.ts";
import { toHailError } from "../api/errors.ts";
import type { RequestSpec } from "../api/spec.ts";
import { GIVEN } from "../variables/sources.ts";
import { createRequest } from "../workspace/collection.ts";
import { fillRequest } from "./build-request.ts";
import { Call } from "./call.ts";
import { noteAuthSecrets } from "./perform.ts";
import { RunState } from "./run-state.ts";
import type { Services } from "./services.ts";

/** Works a request out as far as can be done without running, asking or sending anything. */
export async function rehearse(
  run: RunState,
  written: RequestSpec,
  requested: boolean,
  options: PreviewOptions = {},
): Promise<{ call: Call; preview: Preview }> {
  const call = await Call.open(run, written, requested, options);
  const { spec } = call;
  const preview: Preview = { spec, missing: [], fill: (text, as) => call.scope.fill(text, as) };
  try {
    const filled = await fillRequest(spec, call.tools);
    preview.auth = filled.auth;
    noteAuthSecrets(call, {}, filled.auth);
    const request = filled.assemble();
    preview.request = request;
    preview.auth = filled.auth;
    noteAuthSecrets(call, request.connection, filled.auth);
    const hooks = await run.services.host.hooks(
      "preRequest",
      (builtin) => builtin.previews && builtin.preRequest?.(spec),
    );
    for (const entry of hooks.filter(({ builtin }) => builtin && call.scope.missing.size === 0)) {
      await call.dispatch(entry, "preRequest", (context) => entry.plugin?.preRequest?.(request, context));
    }
    call.noteSecrets(request);
  } catch (error) {
    preview.error = toHailError(error);
  }
  preview.missing = [...call.scope.missing];
  return { call, preview };
}

export async function previewRequest(
  services: Services,
  spec: RequestSpec,
  options: PreviewOptions = {},
): Promise<Preview> {
  return (await rehearse(new RunState(services, options, services.signal), spec, true, options)).preview;
}

/** Each variable that is defined or used, as the first request to have it sees it. */
export async function reportVariables(
  services: Services,
  specs: RequestSpec[],
  options: PreviewOptions = {},
): Promise<VariableReport[]> {
  const run = new RunState(services, options, services.signal);
  const reports = new Map<string, VariableReport>();
  for (const spec of specs.length > 0 ? specs : [createRequest({ url: "localhost" })]) {
    const { scope } = (await rehearse(run, spec, true, options)).call;
    for (const name of new Set([...scope.used, ...scope.sources.flatMap((source) => [...source.names()])])) {
      if (reports.get(name)?.source) continue;
      const found = scope.lookUp(name);
      const value = await scope.get(name).catch((error) => `(${toHailError(error).message})`);
      const [source = value === undefined ? undefined : "plugin", ...hides] = found.map(
        (each) => each.source.label,
      );
      const written = found.filter((each) => each.source.label !== GIVEN && each.source.holds !== "data");
      const { definition } =
        written.find((each) => each.definition.options || each.definition.interactive !== undefined) ??
        written[0] ??
        {};
      reports.set(name, { name, value, secret: scope.isSecret(name), source, hides, definition });
    }
  }
  return [...reports.values()].sort((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1));
}
