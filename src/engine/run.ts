import type { RunOptions } from "../api/app.ts";
import { CancelledError, RequestError, toHailError } from "../api/errors.ts";
import type { Exchange, RunEvent } from "../api/events.ts";
import { Response } from "../api/response.ts";
import type { RequestSpec } from "../api/spec.ts";
import { Call, unansweredError } from "./call.ts";
import { missingError } from "./missing.ts";
import { needsConfirmation, perform, unconfirmedError } from "./perform.ts";
import { cycleError, findRequests, planSteps, type Step } from "./plan.ts";
import { rehearse } from "./preview.ts";
import { recordExchange } from "./record.ts";
import { RunState } from "./run-state.ts";
import type { Services } from "./services.ts";
import { pluginItems, requestFileItems, variableFileItems } from "./trust-survey.ts";

/** Bodies kept so that a later request can refer to them. Past this, the oldest are let go. */
const KEPT_BYTES = 64 * 2 ** 20;

/** Runs requests in order. The engine prints nothing: all that it has to say is in the events. */
export async function* runRequests(
  services: Services,
  specs: RequestSpec[],
  options: RunOptions = {},
): AsyncGenerator<RunEvent> {
  const controller = new AbortController();
  const cancel = (): void => controller.abort(new CancelledError());
  const signals = [services.signal, options.signal ?? []].flat();
  for (const signal of signals) signal.addEventListener("abort", cancel);
  if (signals.some((signal) => signal.aborted)) cancel();
  const state = new RunState(services, options, controller.signal);
  const finished = new Run(state, specs)
    .start()
    .catch((error) => state.emit({ type: "error", error: toHailError(error) }))
    .finally(() => state.channel.close());
  try {
    for (let batch = await state.channel.take(); batch.length > 0; batch = await state.channel.take()) {
      for (const event of batch) yield event;
    }
  } finally {
    state.channel.close();
    cancel();
    for (const signal of signals) signal.removeEventListener("abort", cancel);
    await finished;
  }
}

/** Loads the workspace's own plugins, once they are trusted. */
export async function loadWorkspacePlugins(run: RunState): Promise<void> {
  const { host, settings } = run.services;
  const items = await pluginItems(run.services);
  if (items.length > 0) {
    await run.requireTrust(items);
    await host.load("workspace", run.signal, settings.pluginTimeout);
  }
  host.assertHealthy();
}

/** A response's stream, even when it has ended, holds on to all the state of its request. */
function headOf({
  request,
  status,
  statusText,
  httpVersion,
  headers,
  timings,
  trailers,
  held,
}: Response): Response {
  const head = new Response({ request, status, statusText, httpVersion, headers, timings });
  return Object.assign(head, { trailers, held });
}

class Run {
  private readonly requested: Map<string, RequestSpec>;
  private readonly done = new Map<string, Exchange>();
  private readonly running: RequestSpec[] = [];
  private readonly holding: Exchange[] = [];
  private heldBytes = 0;

  constructor(
    private readonly state: RunState,
    private readonly specs: RequestSpec[],
  ) {
    this.requested = new Map(specs.map((spec) => [spec.id, spec]));
    state.exchangeOf = (from, name) => this.exchangeOf(from, name);
  }

  async start(): Promise<void> {
    const { state } = this;
    const { services, profile } = state;
    const steps = await planSteps(services, this.specs, profile);
    state.planned = steps.map((step) => step.spec);
    services.workspace.assertProfile(profile);
    await loadWorkspacePlugins(state);
    await state.requireTrust([
      ...variableFileItems(services, profile === undefined ? [] : [profile]),
      ...requestFileItems(services, this.specs, steps),
    ]);
    if (steps.length > 1 && !state.options.independent) await this.preflight();
    state.emit({ type: "plan", steps: [...state.planned] });
    for (const step of steps) {
      state.signal.throwIfAborted();
      if ((await this.take(step)).outcome === "cancelled") return;
    }
  }

  /** Finds, before anything is sent, what would stop a later request from starting. */
  private async preflight(): Promise<void> {
    const { state } = this;
    const promised = new Set<string>();
    const missing = new Set<string>();
    let first: Call | undefined;
    for (const spec of state.planned) {
      const { call, preview } = await rehearse(state, spec, this.requested.has(spec.id));
      await state.requireTrust(call.wanted);
      if (!state.prompt) {
        if (needsConfirmation(call)) throw unconfirmedError(call.spec);
        if (call.unanswered.length > 0) throw unansweredError(call.unanswered);
        for (const name of preview.missing)
          if (!promised.has(name) && !state.keepsMissing(name)) missing.add(name);
        if (missing.size > 0) first ??= call;
      }
      for (const name in call.spec.extract) promised.add(name);
      if (call.refersToOthers) for (const name of await this.namesExtractedBeside(spec)) promised.add(name);
    }
    // A user's plugin may yet set or supply any name, so then each request finds out for itself.
    if (first && !state.services.host.hasUserHooks) throw await missingError(first, [...missing]);
  }

  private async namesExtractedBeside({ file }: RequestSpec): Promise<string[]> {
    const [collection] = file ? await this.state.services.library.list(file) : [];
    return collection?.requests.flatMap((spec) => Object.keys(spec.extract ?? {})) ?? [];
  }

  private async take({ spec: written, needs }: Step): Promise<Exchange> {
    const earlier = this.done.get(written.id);
    if (earlier) return earlier;
    if (this.running.some(({ id }) => id === written.id)) throw cycleError(this.running, written);
    const { state } = this;
    const requested = this.requested.has(written.id);
    const call = await Call.open(state, written, requested);
    const { spec } = call;
    const { exchange } = call;
    state.emit({ type: "start", exchange });
    const failed = needs.find((need) => this.done.get(need.id)?.outcome !== "passed");
    if (failed) {
      exchange.outcome = "skipped";
      exchange.error = new RequestError(
        `"${spec.name}" was skipped: it needs "${failed.name}", which did not pass`,
      );
    } else {
      this.running.push(written);
      await perform(call);
      this.running.pop();
      if (exchange.error) state.emit({ type: "error", exchange, error: exchange.error });
      // The response is shown before history is written.
      if (!state.options.hermetic) await state.channel.drained();
      recordExchange(state, exchange);
    }
    state.emit({ type: "result", exchange });
    // The reader may want to stop here, as with --bail, so the next request waits for it.
    await state.channel.drained();
    this.keep(exchange);
    return exchange;
  }

  private keep(exchange: Exchange): void {
    // A copy, so that letting go of its body does not take it from a reader who kept the exchange.
    const copy = { ...exchange, response: exchange.response && headOf(exchange.response) };
    this.done.set(exchange.spec.id, copy);
    this.holding.push(copy);
    this.heldBytes += copy.size;
    while (this.heldBytes > KEPT_BYTES && this.holding.length > 1) {
      const oldest = this.holding.shift() as Exchange;
      this.heldBytes -= oldest.size;
      Object.assign(oldest, { body: undefined, response: undefined, truncated: true });
    }
  }

  private async exchangeOf(from: RequestSpec, name: string): Promise<Exchange | undefined> {
    const { services, profile } = this.state;
    const found = await findRequests(services, from, name);
    const specs = found.map((spec) => this.requested.get(spec.id) ?? spec);
    let last: Exchange | undefined;
    const steps = await planSteps(services, specs, profile);
    await this.state.requireTrust([
      ...variableFileItems(services, []),
      ...requestFileItems(services, [from], steps),
    ]);
    for (const step of steps) last = await this.take(step);
    return last;
  }
}
