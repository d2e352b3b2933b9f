import { Terminal } from "@xterm/headless";
import { BINARY, eventually, type Project, type RunOptions } from "./hail.ts";

/** Runs the binary in a real pseudo-terminal, and reads its screen through xterm. Use with `using`. */
export function terminal(
  project: Project,
  args: string[],
  options: Pick<RunOptions, "env"> & { cols?: number; rows?: number; command?: string } = {},
) {
  const { cols = 100, rows = 30, command = BINARY } = options;
  const xterm = new Terminal({ cols, rows, allowProposedApi: true });
  const chunks: Uint8Array[] = [];
  const child = Bun.spawn([command, ...args], {
    cwd: project.dir,
    env: { ...project.env, TERM: "xterm-256color", LANG: "C.UTF-8", ...options.env },
    terminal: {
      cols,
      rows,
      data(_, data) {
        chunks.push(Buffer.from(data));
        xterm.write(Buffer.from(data));
      },
    },
  });
  const screen = () => {
    const { active } = xterm.buffer;
    const line = (index: number) => active.getLine(index)?.translateToString(true) ?? "";
    return Array.from({ length: active.length }, (_, index) => line(index))
      .join("\n")
      .trimEnd();
  };
  const shows = (wanted: string | RegExp) =>
    typeof wanted === "string" ? screen().includes(wanted) : wanted.test(screen());
  return {
    xterm,
    child,
    screen,
    /** Every byte written so far, escape sequences included. */
    raw: () => Buffer.concat(chunks).toString(),
    type: (keys: string) => void child.terminal?.write(keys),
    resize(newCols: number, newRows: number) {
      xterm.resize(newCols, newRows);
      child.terminal?.resize(newCols, newRows);
    },
    /** Waits until the screen shows this, and returns the screen. */
    see: (wanted: string | RegExp) =>
      eventually(
        () => shows(wanted),
        () => `${wanted} on:\n${screen()}`,
      ).then(screen),
    gone: (unwanted: string | RegExp) =>
      eventually(
        () => !shows(unwanted),
        () => `${unwanted} to leave:\n${screen()}`,
      ).then(screen),
    exited: () => child.exited,
    [Symbol.dispose]() {
      child.kill("SIGKILL");
      child.terminal?.close();
    },
  };
}
