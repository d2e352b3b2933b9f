import { formatDuration } from "hail/plugin";
import type { Model } from "../model.ts";
import type { Result, Run } from "../result.ts";
import { clean, cleanLines, shorten, spread, widthOf } from "../text/cells.ts";
import { problemRows } from "../text/problem.ts";
import { bold, dim, green, red, spinner, statusStyle, yellow } from "../text/style.ts";
import { methodBadge, outcomeMark } from "./badges.ts";
import { checkRows } from "./viewer-tabs.ts";

/** Undefined for a step that the run has not reached. */
function resultIn({ results }: Model, run: Run, id: string): Result | undefined {
  const result = results.get(id);
  return result && result.run >= run.key && result.startedAt > 0 ? result : undefined;
}

/** `✓ Log in → ⠋ Create → · Read`, or the step that matters when that does not fit. */
export function chainRow(model: Model, run: Run, width: number): string {
  const outcomes = run.steps.map(({ id }) => resultIn(model, run, id)?.outcome);
  const steps = run.steps.map(({ name }, at) => `${outcomeMark(outcomes[at], model.now)} ${clean(name)}`);
  const whole = steps.join(dim(" → "));
  if (widthOf(whole) <= width) return whole;
  const open = outcomes.findIndex((outcome) => outcome !== "passed");
  const at = open < 0 ? steps.length - 1 : open;
  return shorten(`${dim(`Step ${at + 1} of ${steps.length}`)} ${steps[at]}`, width);
}

export function noteRows({ notes }: Run): string[] {
  return notes.flatMap(cleanLines).map(yellow);
}

export function runSummary(model: Model, run: Run): string {
  const outcomes = run.steps.map(({ id }) => resultIn(model, run, id)?.outcome);
  const tally = (label: string, ...kinds: unknown[]): string => {
    const found = outcomes.filter((outcome) => kinds.includes(outcome)).length;
    return found > 0 ? `${found} ${label}` : "";
  };
  return [
    run.isRunning ? `${spinner(model.now)} Running ${run.steps.length || ""}` : "",
    green(bold(tally("passed", "passed"))),
    red(bold(tally("failed", "failed", "error"))),
    dim(tally("skipped", "skipped")),
    dim(run.isRunning ? "" : tally("not run", "cancelled", undefined)),
  ]
    .filter(Boolean)
    .join(dim(" · "));
}

/** Every request of a collection's run, with why each failure failed. */
export function runRows(model: Model, run: Run, width: number): string[] {
  const rows = run.steps.flatMap(({ id, name, method }) => {
    const result = resultIn(model, run, id);
    const { head, checks = [], error } = result ?? {};
    const facts =
      result && head
        ? `${statusStyle(head.status)(`${head.status}`)} ${dim(formatDuration(result.duration).padStart(7))}`
        : "";
    return [
      spread(
        `${outcomeMark(result?.outcome, model.now)} ${methodBadge(method)} ${clean(name)}`,
        facts,
        width,
      ),
      ...checkRows(
        checks.filter((check) => !check.passed),
        "  ",
      ),
      ...(error
        ? cleanLines(error.message).map((row) => `  ${result?.outcome === "error" ? red(row) : dim(row)}`)
        : []),
    ];
  });
  return [...(run.isRunning ? noteRows(run) : []), ...(run.error ? problemRows(run.error) : []), ...rows];
}
