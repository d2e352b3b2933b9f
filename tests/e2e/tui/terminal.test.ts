import { expect, test } from "bun:test";
import { BINARY, eventually, project } from "../../support/hail.ts";
import { recorder } from "../../support/recorder.ts";
import { terminal } from "../../support/terminal.ts";
import { ctrl, ENTER, request, tui } from "./session.ts";

const FILES = {
  "api.toml": request("One", "localhost/1") + request("Two", "localhost/2"),
  // The first request ends the process. The second breaks what the screen is drawn with.
  "exit.ts": `export default { name: "exit", preRequest(request) {
    if (request.url.pathname === "/1") process.exit(7);
    String.prototype.repeat = () => { throw new Error("cannot draw"); };
    return new Promise(() => {});
  } };`,
};

function modes({ xterm }: Pick<ReturnType<typeof terminal>, "xterm">) {
  const { bracketedPasteMode, mouseTrackingMode, wraparoundMode } = xterm.modes;
  return [xterm.buffer.active.type, bracketedPasteMode, mouseTrackingMode, wraparoundMode];
}
const RESTORED = ["normal", false, "none", true];

/** A shell that compares the terminal's settings before and after hail. */
const WATCHED = `before=$(stty -g); sh -c 'echo $$ > pid; exec "$0" --plugin exit.ts' "$0"; code=$?
[ "$before" = "$(stty -g)" ] && echo "restored $code"; read -r _`;

test.each([
  ["q", 0],
  [ctrl("c"), 0],
  ["r", 7],
  ["jr", 2],
  ["SIGTERM", 143],
])("the terminal is put back after %j", async (how, code) => {
  const folder = project(FILES);
  using hail = await tui(folder, ["-c", WATCHED, BINARY], { command: "sh" });
  expect(modes(hail)).toEqual(["alternate", true, "vt200", false]);
  if (how === "SIGTERM") process.kill(Number(folder.read("pid")), how);
  else hail.type(how);
  expect((await hail.see(`restored ${code}`)).includes("cannot draw")).toBe(how === "jr");
  expect(modes(hail)).toEqual(RESTORED);
  expect(hail.raw().lastIndexOf("\x1b[?25h")).toBeGreaterThan(hail.raw().lastIndexOf("\x1b[?25l"));
});

test.skipIf(!Bun.which("bash"))(
  "Ctrl+Z gives the shell its terminal back, and fg resumes at the new size",
  async () => {
    using shell = terminal(project(FILES), ["--norc", "--noediting", "-i"], {
      command: "bash",
      env: { PS1: "ready> " },
    });
    await shell.see("ready>");
    shell.type(`${BINARY}\r`);
    for (const columns of [90, 110]) {
      await shell.see("localhost/1");
      shell.type(ctrl("z"));
      await shell.see(/Stopped.*\nready>\s*$/);
      expect(modes(shell)).toEqual(RESTORED);
      shell.resize(columns, 30);
      shell.type("fg\r");
      await shell.see(new RegExp(`^╭.{${columns - 2}}╮$`, "m"));
    }
    shell.type("j");
    await shell.see("localhost/2");
    shell.type("q");
    await shell.see(/ready>\s*$/);
  },
);

test("the panes follow a resize: three columns when wide, stacked when narrow", async () => {
  using hail = await tui(project(FILES), [], { cols: 80, rows: 24 });
  const places = () => ["─ Requests", "─ One", "─ Response"].map(hail.find);
  expect(places().map(({ x, y }) => [x > 1, y > 0])).toEqual([
    [false, false],
    [true, false],
    [true, true],
  ]);
  hail.resize(160, 45);
  await hail.see(/Requests.*One.*Response/);
  hail.resize(50, 30);
  await hail.see(/^╭─ Response ─{37}╮/m);
  expect(places().map(({ x }) => x)).toEqual([1, 1, 1]);
  hail.resize(19, 5);
  await hail.see("Too small");
  hail.resize(80, 24);
  await hail.see("localhost/1");
});

test("wide characters, emoji and tabs never break a border", async () => {
  const text = "東京\tの👨‍👩‍👧❤️🇯🇵e\u0301😀";
  using server = await recorder(() => ({ body: `${text.repeat(12)}\na${text.repeat(9)}\nlast` }));
  using hail = await tui(
    project({ "api.toml": request(text.repeat(5), server.url, `body = "${text.repeat(9)}"`) }),
  );
  await hail.press("r", "last");
  const at = (x: number, y: number) => hail.xterm.buffer.active.getLine(y).getCell(x).getChars();
  for (let y = 0; y < 29; y++) expect([0, 27, 28, 99].map((x) => at(x, y)).join("")).toMatch(/^[╭╮╰╯│┃]{4}$/);
});

test("only the terminal's own colours are used, and with NO_COLOR none", async () => {
  using server = await recorder(() => ({ json: { a: 1 } }));
  const codes = async (env: Record<string, string>) => {
    using hail = await tui(project({ "api.toml": request("One", server.url) }), [], { env });
    await hail.press("r", '"a": 1');
    expect(hail.cell("GET   One").isInverse()).toBeTruthy();
    return [...new Set(hail.raw().match(/(?<=\x1b\[)[\d;]*(?=m)/g))].filter(
      (code) => !/^(0|2?[1247])$/.test(code),
    );
  };
  expect((await codes({})).join(" ")).toMatch(/^(3[1-69] ?){4,}$/);
  expect(await codes({ NO_COLOR: "1" })).toEqual([]);
});

test("a key redraws only the lines that changed", async () => {
  using hail = await tui(project(FILES));
  await hail.see("localhost/1");
  const { length } = hail.raw();
  await hail.press("j", "localhost/2");
  expect(
    new Set(
      hail
        .raw()
        .slice(length)
        .match(/(?<=\x1b\[)\d+(?=H)/g),
    ),
  ).toEqual(new Set(["1", "2", "3", "4"]));
});

test.skipIf(!Bun.which("tmux"))(
  "inside tmux over SSH, a copy reaches the outer terminal as OSC 52",
  async () => {
    using server = await recorder(() => ({ body: "through tmux" }));
    const folder = project({ "api.toml": request("One", server.url) });
    const tmux = ["-S", `${folder.home}/tmux`, "-f", "/dev/null"];
    using hail = await tui(folder, [...tmux, "new", BINARY], {
      command: "tmux",
      env: { SSH_CONNECTION: "a 1 b 2" },
    });
    try {
      await hail.press(ENTER + ENTER, "through tmux");
      hail.type("c");
      await eventually(() => /\x1b\]52;c?;dGhyb3VnaCB0bXV4/.test(hail.raw()), hail.screen);
    } finally {
      Bun.spawnSync(["tmux", ...tmux, "kill-server"]);
    }
  },
);
