import { type App, displayPath } from "hail/plugin";
import { type Group, tally } from "./result.ts";

/** What `-o json` and `-o yaml` print. */
export function reportData(groups: Group[], milliseconds: number, { secrets }: App): unknown {
  const mask = (text: string | undefined): string | undefined => text && secrets.mask(text);
  const round = (time: number): number => Math.round(time * 100) / 100;
  const results = groups.flatMap(({ file, row, results }) =>
    results.map(({ name, outcome, place, method, url, status, duration, checks, problems }) => ({
      file: displayPath(file),
      line: (place?.locate() ?? problems[0]?.position)?.line,
      name: mask(name),
      row,
      outcome,
      request: method && { method, url: mask(url) },
      status: status ?? null,
      duration: round(duration),
      assertions: checks.map(({ expression, passed, message }) => ({
        expression: mask(expression),
        passed,
        message: mask(message),
      })),
      problems: problems.map(({ message, hint, position }) => ({
        message: mask(message),
        hint: mask(hint),
        file: position && displayPath(position.file),
        line: position?.line,
      })),
    })),
  );
  const { passed, failed, error, skipped } = tally(groups.flatMap((group) => group.results));
  return {
    total: results.length,
    passed,
    failed: failed + error,
    skipped,
    duration: round(milliseconds),
    results,
  };
}
