import type { RunOptions } from "../api/app.ts";
import { didYouMean } from "../api/diagnostic.ts";
import { UsageError } from "../api/errors.ts";
import { exitCodeOf, type RunEvent } from "../api/events.ts";
import type { Renderer } from "../api/plugin.ts";
import type { RequestSpec } from "../api/spec.ts";
import { loadWorkspacePlugins } from "../engine/run.ts";
import { RunState } from "../engine/run-state.ts";
import type { CoreApp } from "./app.ts";

/** Loads the workspace's plugins ahead of a run, for a renderer, format or command that they may provide. */
export async function loadPluginsNow(app: CoreApp, specs: readonly RequestSpec[] = []): Promise<void> {
  const run = new RunState(app.services, {}, app.signal);
  run.planned = specs;
  run.channel.close();
  await loadWorkspacePlugins(run);
}

/** Browsing defaults to the TUI, and running to plain output. */
async function chooseRenderer(app: CoreApp, running: readonly RequestSpec[] | undefined): Promise<Renderer> {
  const { flags, settings, services } = app;
  const { host } = services;
  const hasScreen = app.stdout.isTerminal && app.prompt !== undefined && process.env.TERM !== "dumb";
  if (flags.has("tui") && flags.has("plain")) throw new UsageError("--tui and --plain cannot both be given");
  const wantsText = ["output", "dry-run", "save"].some((name) => flags.has(name));
  const fitsTui = hasScreen && !wantsText && host.renderers.includes("tui");
  const byMode = fitsTui && (settings.mode ?? (running ? "plain" : "tui")) === "tui" ? "tui" : "plain";
  const byFlag =
    flags.get("renderer") ?? (flags.has("tui") ? "tui" : flags.has("plain") ? "plain" : undefined);
  const byEnvironment = process.env.HAIL_MODE && !process.env.HAIL_RENDERER ? byMode : undefined;
  const name = byFlag ?? byEnvironment ?? settings.renderer ?? byMode;
  if (name === "tui" && !hasScreen) {
    throw new UsageError("the TUI needs a terminal, and this is a pipe or TERM=dumb", {
      hint: "use --plain",
    });
  }
  if (running || !host.renderers.includes(name)) await loadPluginsNow(app, running);
  const renderer = await host.renderer(name);
  if (renderer) return renderer;
  const hint = didYouMean(name, host.renderers) ?? `known renderers: ${host.renderers.join(", ")}`;
  throw new UsageError(`unknown renderer "${name}"`, { hint });
}

/** Shows a selection, or with none the workspace, and returns the exit code. */
export async function render(app: CoreApp, selection: RequestSpec[], options: RunOptions): Promise<number> {
  const chosen = await chooseRenderer(app, selection.length > 0 ? selection : undefined);
  // An interactive renderer starts its own runs, and would use the active profile in place of the one asked for.
  const plain =
    chosen.interactive && Object.keys(options).length > 0 && (await app.services.host.renderer("plain"));
  const renderer = plain || chosen;
  if (selection.length === 0 && !renderer.interactive)
    return (await import("./commands/list.ts")).listRequests(app);
  let worst = 0;
  async function* events(): AsyncGenerator<RunEvent> {
    const unreported = !renderer.reportsProblems && !renderer.interactive;
    for await (const event of app.run(selection, { ...options, input: standardInput() })) {
      worst = Math.max(worst, exitCodeOf(event));
      // A three-line renderer should not have to handle failures for its user to hear of them.
      if (unreported && event.type === "error") await app.report(event.error);
      else if (unreported && event.type === "warning") await app.report(event.warning, "warning");
      yield event;
    }
  }
  const code = await renderer.render(Object.assign(app, { selection, events: events() }));
  if (app.session.stdout.isClosed) return 0;
  return typeof code === "number" ? code : worst;
}

/** Lines of standard input. Nothing is read unless a protocol asks. */
async function* standardInput(): AsyncGenerator<string> {
  const { createInterface } = await import("node:readline");
  yield* createInterface({ input: process.stdin, crlfDelay: Number.POSITIVE_INFINITY });
}
