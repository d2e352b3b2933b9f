import type { Output } from "hail/plugin";

const REDRAW_MS = 100;

/** One line at the foot of a terminal that is drawn again and again. Elsewhere it does nothing. */
export class ProgressLine {
  paused = false;
  private drawn = false;
  private timer: Timer | undefined;

  constructor(
    private readonly output: Output,
    private readonly text: () => string,
  ) {}

  start(): void {
    if (this.output.isTerminal && process.env.TERM !== "dumb")
      this.timer = setInterval(() => this.draw(), REDRAW_MS);
  }

  stop(): void {
    clearInterval(this.timer);
    this.clear();
  }

  clear(): void {
    if (this.drawn) this.output.write("\r\x1b[K");
    this.drawn = false;
  }

  private draw(): void {
    if (this.paused) return;
    // With wrapping off, a long line cannot spill into a second one that would never be erased.
    this.output.write(`\r\x1b[?7l${this.text()}\x1b[K\x1b[?7h`);
    this.drawn = true;
  }
}
