import type { Verdict } from "../result.ts";
import { clean, fit } from "../text/cells.ts";
import { bold, dim, green, methodStyle, red, spinner, statusStyle } from "../text/style.ts";

const SHORT_METHODS = new Map(Object.entries({ DELETE: "DEL", OPTIONS: "OPT", CONNECT: "CONN" }));

export function methodBadge(method: string): string {
  return methodStyle(method)(bold(fit(clean(SHORT_METHODS.get(method) ?? method), 5)));
}

export function outcomeMark(outcome: Verdict["outcome"] | undefined, now: number): string {
  if (outcome === "running") return spinner(now);
  if (outcome === "passed") return green("✓");
  if (outcome === "failed" || outcome === "error") return red("✗");
  return dim(outcome ? "–" : "·");
}

/** A status, with a cross when it looks fine and the request failed all the same. */
export function verdictBadge({ outcome, status }: Verdict, now: number): string {
  if (!status || outcome === "running") return outcomeMark(outcome, now);
  const hidesFailure = status < 400 && (outcome === "failed" || outcome === "error");
  return hidesFailure ? red(`✗${status}`) : statusStyle(status)(String(status));
}
