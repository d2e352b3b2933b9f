import { type App, displayPath, printable } from "hail/plugin";
import { type Group, type Result, tally, titleOf } from "./result.ts";
import { describeFailure } from "./text-report.ts";

type Attributes = Record<string, string | number | undefined>;

const ELEMENTS = { failed: "failure", error: "error", skipped: "skipped" };

/** XML 1.0 has no way at all to write most control characters, U+FFFE, U+FFFF or half a surrogate pair. */
function escapeXml(text: string): string {
  return Bun.escapeHTML(printable(text.toWellFormed()).replace(/[\ufffe\uffff]/g, "\ufffd"));
}

function tag(name: string, attributes: Attributes, content = ""): string {
  const written = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(
      ([key, value]) =>
        ` ${key}="${escapeXml(String(value)).replace(/[\t\n\r]/g, (space) => `&#${space.charCodeAt(0)};`)}"`,
    );
  return `<${name}${written.join("")}${content ? `>${content}</${name}>` : "/>"}`;
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

function counts(results: Result[]): Attributes {
  const { failed, error, skipped } = tally(results);
  return { tests: results.length, failures: failed, errors: error, skipped };
}

function testCase(group: Group, result: Result, app: App): string {
  const { name, outcome, duration, place, problems } = result;
  const position = place?.locate() ?? problems[0]?.position;
  const attributes = {
    name: app.secrets.mask(name) + (group.row === undefined ? "" : ` [row ${group.row}]`),
    classname: displayPath(group.file),
    file: displayPath(position?.file ?? group.file),
    line: position?.line,
    time: seconds(duration),
  };
  if (outcome === "passed") return tag("testcase", attributes);
  // A quoted line may hold a secret that was never learnt, since its request was never built.
  const unquoted = problems.map(({ message, hint, position }) => ({
    message,
    hint,
    position: position && { ...position, text: undefined },
  }));
  const details =
    outcome === "skipped" ? "" : escapeXml(describeFailure({ ...result, problems: unquoted }, app));
  const message = app.secrets.mask(problems[0]?.message ?? outcome);
  return tag("testcase", attributes, `\n      ${tag(ELEMENTS[outcome], { message }, details)}\n    `);
}

export function junitReport(groups: Group[], milliseconds: number, app: App): string {
  const suites = groups.map((group) => {
    const time = seconds(group.results.reduce((sum, { duration }) => sum + duration, 0));
    const timestamp = new Date(group.startedAt).toISOString().slice(0, 19);
    const cases = group.results.map((result) => `\n    ${testCase(group, result, app)}`).join("");
    return `\n  ${tag("testsuite", { name: titleOf(group), ...counts(group.results), time, timestamp }, `${cases}\n  `)}`;
  });
  const totals = {
    name: "hail",
    ...counts(groups.flatMap((group) => group.results)),
    time: seconds(milliseconds),
  };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${tag("testsuites", totals, `${suites.join("")}\n`)}\n`;
}
