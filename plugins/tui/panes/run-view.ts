import { formatDuration } from "hail/plugin";
import type { Model } from "../model.ts";
import type { Result, Run } from "../result.ts";
import { clean, cleanLines, shorten, spread, widthOf } from "../text/cells.ts";
import { type Lines, styledLines } from "../text/lines.ts";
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

/** Every request of a collection's run, with why each failure failed. There may be thousands. */
export function runLines(model: Model, run: Run, width: number): Lines {
  const rows: (string | Run["steps"][number])[] = [
    ...(run.isRunning ? noteRows(run) : []),
    ...(run.error ? problemRows(run.error) : []),
  ];
  for (const step of run.steps) {
    rows.push(step);
    const { outcome, checks = [], error } = resultIn(model, run, step.id) ?? {};
    if (!outcome || outcome === "passed") continue;
    rows.push(
      ...checkRows(
        checks.filter((check) => !check.passed),
        "  ",
      ),
    );
    if (error)
      rows.push(...cleanLines(error.message).map((row) => `  ${outcome === "error" ? red(row) : dim(row)}`));
  }
  return styledLines(0, rows.length, (line) => {
    const row = rows[line] ?? "";
    if (typeof row === "string") return row;
    const { head, outcome, duration = 0 } = resultIn(model, run, row.id) ?? {};
    const facts = head
      ? `${statusStyle(head.status)(`${head.status}`)} ${dim(formatDuration(duration).padStart(7))}`
      : "";
    return spread(
      `${outcomeMark(outcome, model.now)} ${methodBadge(row.method)} ${clean(row.name)}`,
      facts,
      width,
    );
  });
}
