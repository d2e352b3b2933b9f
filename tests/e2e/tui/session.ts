import { eventually, type Project } from "../../support/hail.ts";
import { terminal } from "../../support/terminal.ts";

export const [ENTER, ESC, TAB, BACK_TAB, UP, DOWN, PAGE_DOWN] = [
  "\r",
  "\x1b",
  "\t",
  "\x1b[Z",
  "\x1b[A",
  "\x1b[B",
  "\x1b[6~",
];

export const ctrl = (letter: string) => String.fromCharCode(letter.charCodeAt(0) - 96);
export const paste = (text: string) => `\x1b[200~${text}\x1b[201~`;

/** One `[[requests]]` table. */
export function request(name: string, url: string, more = "") {
  return `[[requests]]\nname = "${name}"\nurl = "${url}"\n${more}\n`;
}

/** The TUI on a pseudo-terminal, once its first frame is there. */
export async function tui(
  folder: Project,
  args: string[] = [],
  options: Parameters<typeof terminal>[2] = {},
) {
  const session = terminal(folder, args, options);
  const { xterm } = session;
  /** A frame can arrive in pieces, so the screen is read only between frames. */
  const until = (wanted: string | RegExp, isShown: boolean) =>
    eventually(
      () => {
        const screen = session.screen();
        const shows = typeof wanted === "string" ? screen.includes(wanted) : wanted.test(screen);
        return shows === isShown && !xterm.modes.synchronizedOutputMode && screen;
      },
      () => `${wanted} to ${isShown ? "show" : "leave"}:\n${session.screen()}`,
    ) as Promise<string>;
  const see = (wanted: string | RegExp) => until(wanted, true);
  const gone = (unwanted: string | RegExp) => until(unwanted, false);
  await see("╯");
  /** Where a text starts on the screen. */
  function find(text: string) {
    const lines = session.screen().split("\n");
    const y = lines.findIndex((line) => line.includes(text));
    if (y < 0) throw new Error(`no ${text} on:\n${session.screen()}`);
    return { x: Bun.stringWidth(lines[y].slice(0, lines[y].indexOf(text))), y };
  }
  const mouse = (button: number, text: string) => {
    const { x, y } = find(text);
    session.type(`\x1b[<${button};${x + 1};${y + 1}M\x1b[<${button};${x + 1};${y + 1}m`);
  };
  return {
    ...session,
    see,
    gone,
    find,
    /** Types, and then waits for the screen to show something. */
    press(keys: string, wanted: string | RegExp) {
      session.type(keys);
      return see(wanted);
    },
    /** Presses Esc alone: with a key close behind it, it would be read as Alt. */
    escape(leaves: string | RegExp) {
      session.type(ESC);
      return gone(leaves);
    },
    cell(text: string) {
      const { x, y } = find(text);
      return xterm.buffer.active.getLine(y).getCell(x);
    },
    click: (text: string) => mouse(0, text),
    wheelDown: (text: string) => mouse(65, text),
    /** What was last put on the clipboard through OSC 52. */
    async clipboard() {
      const found = await eventually(() => [...session.raw().matchAll(/\x1b\]52;c;([^\x07]*)\x07/g)].at(-1));
      return Buffer.from(found[1], "base64").toString();
    },
  };
}
