import type { Diagnostic } from "hail/plugin";
import type { Progress } from "../messages.ts";
import { currentId, currentRow, type Model, notify, runWithKey, type Step, withEntry } from "../model.ts";
import { rewind, type Viewer } from "../panes/viewer.ts";
import { type Given, isLive, type Result, type Run, type Target } from "../result.ts";
import { EMPTY_TRANSCRIPT, extend } from "../text/transcript.ts";

const KEPT_NOTES = 20;

function waiting(run: number, earlier: Result | undefined): Result {
  // A WebSocket's transcript goes on across a reconnection.
  const transcript = earlier?.offers && earlier.transcript;
  return { run, outcome: "running", startedAt: 0, duration: 0, size: 0, checks: [], transcript };
}

/** The viewer for a new response: the filter stays, and is applied again. */
export function forNewResponse(viewer: Viewer): Viewer {
  return { ...rewind(viewer), query: viewer.query && { source: viewer.query.source } };
}

/** A run that its owner already has going is cancelled, since it leaves the subscriptions. */
export function startRun(before: Model, owner: string, targets: readonly Target[], given: Given = {}): Model {
  const earlier = before.runs.get(owner);
  const ended = earlier?.isRunning ? endRun(before, earlier, before.now) : before;
  const isElsewhere = given.profile && given.profile !== before.workspace.profile;
  const model = isElsewhere ? notify(ended, `Replaying with the profile ${given.profile}`, "warning") : ended;
  const key = model.serial + 1;
  const run: Run = { key, owner, targets, given, isRunning: true, steps: [], notes: [] };
  const isRequest = targets[0]?.id === owner;
  return {
    ...model,
    serial: key,
    runs: withEntry(model.runs, owner, run),
    results: isRequest
      ? withEntry(model.results, owner, waiting(key, model.results.get(owner)))
      : model.results,
    viewer: owner === currentId(model) ? forNewResponse(model.viewer) : model.viewer,
  };
}

export function runCollection(model: Model): Model {
  const group = model.sidebar.tree.find(({ file }) => file === currentRow(model)?.file);
  if (!group?.requests.length) return notify(model, "There are no requests here to run", "warning");
  const cursor = model.sidebar.rows.indexOf(group);
  return startRun(
    { ...model, sidebar: { ...model.sidebar, cursor } },
    group.id,
    group.requests.map((row) => row.target),
  );
}

/** Ends a run. What it had not finished is cancelled, or fails with `error`. */
export function endRun(model: Model, run: Run, now: number, error?: Diagnostic): Model {
  const results = new Map(model.results);
  for (const [id, result] of results) {
    if (result.run !== run.key || result.outcome !== "running") continue;
    const duration = result.startedAt && Math.max(0, now - result.startedAt);
    results.set(id, { ...result, outcome: error ? "error" : "cancelled", error, duration });
  }
  const runs = new Map(model.runs).set(run.owner, { ...run, isRunning: false, error });
  // The run may have saved variables that previews use.
  return { ...model, results, runs, revision: model.revision + 1 };
}

export function finishRun(model: Model, key: number, now: number, error?: Diagnostic): Step {
  const run = runWithKey(model, key);
  // A plugin's subprocess can write to the terminal behind our back.
  return run ? [endRun(model, run, now, error), { type: "redraw" }] : [model];
}

/** Brings the selected request's news to where the user will see it. */
function attend(model: Model, before: Result | undefined, after: Result | undefined): Model {
  if (!after || after === before) return model;
  const viewer =
    before?.run === after.run && before.body === after.body ? model.viewer : forNewResponse(model.viewer);
  const isBusy = model.overlays.length > 0 || model[model.focus].input !== undefined;
  if (!isBusy && isLive(after) && !isLive(before))
    return { ...model, focus: "viewer", viewer: { ...viewer, tab: "Body" } };
  if (after.outcome === "running") return { ...model, viewer };
  const input = viewer.input?.purpose === "compose" ? undefined : viewer.input;
  const tab = after.error ? "Body" : after.checks.some((check) => !check.passed) ? "Assertions" : viewer.tab;
  return { ...model, viewer: { ...viewer, input, tab } };
}

export function takeProgress(model: Model, progress: Progress): Model {
  const run = runWithKey(model, progress.run);
  if (!run) return model;
  const results = new Map(model.results);
  for (const [id, { changes, entries }] of progress.results) {
    const earlier = results.get(id);
    // Two runs may share a request, and the one started later has its pane.
    if (earlier && earlier.run > run.key) continue;
    const base = earlier?.run === run.key ? earlier : waiting(run.key, undefined);
    const start =
      "transcript" in changes
        ? changes.transcript && (base.transcript ?? changes.transcript)
        : base.transcript;
    const transcript = entries.length > 0 ? extend(start ?? EMPTY_TRANSCRIPT, entries) : start;
    results.set(id, { ...base, ...changes, transcript });
  }
  const notes = [...run.notes, ...progress.notes].slice(-KEPT_NOTES);
  const runs = new Map(model.runs).set(run.owner, { ...run, notes, steps: progress.steps ?? run.steps });
  const next = progress.notes.reduce((each, note) => notify(each, note), {
    ...model,
    results,
    runs,
  } as Model);
  const id = currentId(model);
  return attend(next, model.results.get(id), results.get(id));
}
