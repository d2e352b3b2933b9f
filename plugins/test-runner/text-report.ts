import {
  type App,
  type Colors,
  type Diagnostic,
  formatDiagnostic,
  formatDuration,
  printable,
} from "hail/plugin";
import { ProgressLine } from "./progress.ts";
import { type Group, isFailure, maskProblem, type Result, tally, titleOf } from "./result.ts";

const FLUSH_MS = 50;
const MARKS = {
  passed: ["✓", "green"],
  failed: ["✗", "red"],
  error: ["✗", "red"],
  skipped: ["-", "yellow"],
} as const;

/** A line for each request as it ends, then failures in full and a summary. `-o json` leaves only the progress. */
export class TextReport {
  private readonly progress: ProgressLine;
  private readonly isText: boolean;
  private readonly warned = new Set<string>();
  private counts = { total: 0, done: 0, failed: 0 };
  private current = "";
  private unwritten = "";

  constructor(
    private readonly app: App,
    private readonly colors: Colors,
    /** Files that run side by side are each printed whole, when they end. */
    private readonly byFile: boolean,
  ) {
    this.isText = (app.settings.output ?? "text") === "text";
    this.progress = new ProgressLine(app.stderr, () => {
      const { total, done, failed } = this.counts;
      return `${Math.min(done, total)}/${total}${failed ? `, ${failed} failed` : ""}  ${this.line(this.current)}`;
    });
  }

  begin(total: number): void {
    this.counts = { total, done: 0, failed: 0 };
    this.progress.start();
  }

  stop(): void {
    this.flush();
    this.progress.stop();
    this.warned.clear();
  }

  readonly pause = (paused: boolean): void => {
    this.progress.paused = paused;
    this.flush();
  };

  running(name: string): void {
    this.current = name;
  }

  add(group: Group, result: Result): void {
    this.counts.done++;
    if (isFailure(result)) this.counts.failed++;
    if (this.isText && !this.byFile)
      this.write((group.results.length === 1 ? this.heading(group) : "") + this.row(result));
  }

  end(group: Group): void {
    if (this.isText && this.byFile && group.results.length > 0)
      this.write(this.heading(group) + group.results.map((result) => this.row(result)).join(""));
  }

  say(text: string): void {
    this.flush();
    this.app.stderr.write(`${printable(this.app.secrets.mask(text))}\n`);
  }

  warn(warning: Diagnostic): void {
    const text = formatDiagnostic(maskProblem(warning, this.app.secrets), "warning");
    if (!this.warned.has(text)) this.say(text.trimEnd());
    this.warned.add(text);
  }

  summarize(groups: Group[], milliseconds: number): void {
    const { bold, dim, red, green, yellow } = this.colors;
    for (const group of groups) {
      for (const result of group.results.filter(isFailure)) {
        const title = `${bold(red("FAIL"))} ${bold(this.line(`${titleOf(group)} › ${result.name}`))}`;
        this.write(`\n${title}\n${describeFailure(result, this.app, this.colors).replace(/^(?=.)/gm, "  ")}`);
      }
    }
    const { passed, failed, error, skipped } = tally(groups.flatMap((group) => group.results));
    const parts = [
      green(`${passed} passed`),
      failed + error > 0 ? bold(red(`${failed + error} failed`)) : "0 failed",
      ...(skipped > 0 ? [yellow(`${skipped} skipped`)] : []),
    ];
    const files = new Set(groups.map((group) => group.file)).size;
    this.write(
      `\n${parts.join(", ")}  ${dim(`${files} file${files === 1 ? "" : "s"} in ${formatDuration(milliseconds)}`)}\n`,
    );
    this.flush();
  }

  private heading(group: Group): string {
    return `${this.colors.bold(this.line(titleOf(group)))}\n`;
  }

  private row({ name, outcome, status, duration, problems }: Result): string {
    const [mark, color] = MARKS[outcome];
    const facts =
      outcome === "skipped"
        ? this.line(problems[0]?.message ?? "")
        : status === undefined
          ? ""
          : `${status}  ${formatDuration(duration)}`;
    return `  ${this.colors[color](mark)} ${this.line(name)}${facts && `  ${this.colors.dim(facts)}`}\n`;
  }

  private line(text: string): string {
    return printable(this.app.secrets.mask(text)).replace(/\s+/g, " ");
  }

  /** A write for each line would take as long as a quick request does. */
  private write(text: string): void {
    if (!this.unwritten) setTimeout(() => this.flush(), FLUSH_MS).unref();
    this.unwritten += text;
  }

  private flush(): void {
    const text = this.unwritten;
    this.unwritten = "";
    this.progress.clear();
    if (text) this.app.write(text);
  }
}

/** Each problem with its file and line, then what was sent and what came back. Masked. */
export function describeFailure({ problems, transcript }: Result, { secrets }: App, colors?: Colors): string {
  const reasons = problems.map((problem) => formatDiagnostic(maskProblem(problem, secrets), "error", colors));
  return reasons.join("") + (transcript ? `${printable(secrets.mask(transcript))}\n` : "");
}
