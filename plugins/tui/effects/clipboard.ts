import { formatSize, UsageError } from "hail/plugin";
import type { Terminal } from "../runtime/terminal.ts";

const MAX_COPIED_BYTES = 4_000_000;

/** Programs that reach the clipboard where the terminal's own way may be off, each with when to try it. */
function copyCommand({
  TMUX,
  SSH_CONNECTION,
  WAYLAND_DISPLAY,
  DISPLAY,
}: NodeJS.ProcessEnv): string[] | undefined {
  const isLocal = !SSH_CONNECTION;
  const commands: [unknown, string[]][] = [
    // By default tmux ignores OSC 52 from a program, but sends its own for this.
    [TMUX, ["tmux", "load-buffer", "-w", "-"]],
    [isLocal && process.platform === "darwin", ["pbcopy"]],
    [isLocal && WAYLAND_DISPLAY, ["wl-copy"]],
    [isLocal && DISPLAY, ["xclip", "-selection", "clipboard"]],
    [isLocal && DISPLAY, ["xsel", "--clipboard", "--input"]],
  ];
  return commands.find(([applies, [name = ""]]) => applies && Bun.which(name))?.[1];
}

/** OSC 52 asks the terminal itself, so it works over SSH. */
export function copyText(terminal: Terminal, text: string): void {
  const bytes = Buffer.from(text);
  if (bytes.length > MAX_COPIED_BYTES) {
    throw new UsageError(`this is over the limit of ${formatSize(MAX_COPIED_BYTES)} for the clipboard`, {
      hint: "filter it, or save it to a file",
    });
  }
  const sequence = `\x1b]52;c;${bytes.toString("base64")}\x07`;
  terminal.write(process.env.TMUX ? `${sequence}\x1bPtmux;\x1b${sequence}\x1b\\` : sequence);
  const command = copyCommand(process.env);
  if (command) Bun.spawn(command, { stdin: bytes, stdout: "ignore", stderr: "ignore" }).unref();
}
