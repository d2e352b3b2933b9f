import type { Output } from "hail/plugin";
import { type Input, inputDecoder } from "./input.ts";

export interface Size {
  width: number;
  height: number;
}

// The alternate screen, no cursor, no line wrap, bracketed paste, and mouse buttons in SGR form.
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h\x1b[?1000h\x1b[?1006h";
const LEAVE = "\x1b[0m\x1b[?1006l\x1b[?1000l\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";
const COLOR = /\x1b\[3\dm/g;
const UNSURE_WIDTH = /[^\x00-\u02ff\u2500-\u259f\u2800-\u28ff–…›←→●▸▾✓✗]/;

/** Terminals disagree on how wide an emoji is, so each border after one is placed by its column. */
function pinBorders(line: string): string {
  if (!UNSURE_WIDTH.test(line)) return line;
  const pinned = line.replace(
    /[│┃╮╯╭╰]/g,
    (border, at: number) => `\x1b[${Bun.stringWidth(line.slice(0, at)) + 1}G${border}`,
  );
  return `\x1b[2K${pinned}`;
}

/** Owns the terminal's modes, and redraws only the lines that changed. */
export class Terminal {
  private drawn: readonly string[] = [];
  private wanted: readonly string[] = [];
  private isOpen = false;
  private isLent = false;
  private read: (data: Uint8Array) => void = () => {};
  private resized: (size: Size) => void = () => {};

  constructor(private readonly output: Output) {}

  get size(): Size {
    return { width: process.stdout.columns || 80, height: process.stdout.rows || 24 };
  }

  /** Takes the terminal over until `signal` fires, or the process ends in any way that it can notice. */
  listen(onInput: (input: Input) => void, onResize: (size: Size) => void, signal: AbortSignal): void {
    this.read = inputDecoder(onInput);
    this.resized = onResize;
    process.stdout.on("resize", this.refresh);
    process.on("exit", this.close);
    if (process.platform !== "win32") process.on("SIGTSTP", this.suspend);
    signal.addEventListener("abort", () => {
      process.stdout.off("resize", this.refresh);
      process.off("exit", this.close).off("SIGTSTP", this.suspend);
      this.close();
    });
    this.open();
  }

  draw(lines: readonly string[]): void {
    this.wanted = lines;
    if (!this.isOpen) return;
    const changed = lines
      .map((line, row) => (line === this.drawn[row] ? "" : `\x1b[${row + 1}H\x1b[0m${pinBorders(line)}`))
      .join("");
    this.drawn = lines;
    // A terminal that knows synchronised output shows the frame all at once.
    if (changed)
      this.write(`\x1b[?2026h${this.output.color ? changed : changed.replace(COLOR, "")}\x1b[?2026l`);
  }

  write(text: string): void {
    this.output.write(text);
  }

  /** The next frame is drawn whole. */
  readonly refresh = (): void => {
    this.drawn = [];
    this.resized(this.size);
  };

  /** Gives the keyboard and screen to another program for as long as `work` takes. */
  async lend<T>(work: () => Promise<T>): Promise<T> {
    // Ctrl+C there is meant for that program, and must not end this one.
    const listeners = process.listeners("SIGINT");
    const ignore = (): void => {};
    process.on("SIGINT", ignore);
    for (const listener of listeners) process.off("SIGINT", listener);
    this.isLent = true;
    this.close();
    try {
      return await work();
    } finally {
      this.isLent = false;
      this.open();
      for (const listener of listeners) process.on("SIGINT", listener);
      process.off("SIGINT", ignore);
    }
  }

  /** Stops the whole job, as Ctrl+Z does outside raw mode. The timer fires once the shell resumes it. */
  readonly suspend = (): void => {
    if (process.platform === "win32") return;
    this.close();
    process.off("SIGTSTP", this.suspend);
    process.kill(0, "SIGTSTP");
    setTimeout(() => {
      process.on("SIGTSTP", this.suspend);
      if (!this.isLent) this.open();
    }, 20);
  };

  private open(): void {
    if (this.isOpen) return;
    this.isOpen = true;
    process.stdin.setRawMode(true).on("data", this.read).resume();
    this.write(ENTER);
    if (this.wanted.length === 0) return;
    // The window may have changed while another program had it, and only that one was told.
    if (process.platform !== "win32") process.kill(process.pid, "SIGWINCH");
    this.refresh();
  }

  private readonly close = (): void => {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.write(LEAVE);
    process.stdin.off("data", this.read).pause();
    // After a hang-up there is no terminal left to put back.
    if (!this.output.isClosed) process.stdin.setRawMode(false);
  };
}
