import { type App, type Exchange, formatSize } from "hail/plugin";
import { savePath } from "./sinks.ts";

const QUIET_MS = 200;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;

/** A progress bar on standard error, for transfers that last long enough to want one. */
export class Progress {
  private started = 0;
  private drawn = 0;
  private received = 0;

  constructor(private readonly app: App) {}

  upload(sent: number, total: number): void {
    this.draw("↑", sent, total);
  }

  download({ response }: Exchange, bytes: number): void {
    this.received += bytes;
    const { stderr, stdout } = this.app;
    // A body that is being printed on this terminal shows its own progress.
    if (!stderr.isTerminal || !response || response.streaming || (stdout.isTerminal && !savePath(this.app)))
      return;
    this.draw(
      "↓",
      this.received,
      response.headers.has("Content-Encoding") ? 0 : Number(response.headers.get("Content-Length")),
    );
  }

  clear(): void {
    if (this.drawn) this.app.stderr.write("\r\x1b[K");
    this.started = this.drawn = this.received = 0;
  }

  private draw(arrow: string, done: number, total: number): void {
    if (!this.app.stderr.isTerminal || process.env.TERM === "dumb") return;
    const now = performance.now();
    this.started ||= now;
    if (now - this.started < QUIET_MS || now - this.drawn < REDRAW_MS) return;
    this.drawn = now;
    const share = Math.min(1, done / total);
    const bar = total
      ? `${"█".repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH, "░")} ${Math.floor(share * 100)}%  `
      : "";
    const speed = formatSize(Math.round((done * 1000) / (now - this.started)));
    this.app.stderr.write(
      `\r${arrow} ${bar}${formatSize(done)}${total ? ` of ${formatSize(total)}` : ""}  ${speed}/s\x1b[K`,
    );
  }
}
