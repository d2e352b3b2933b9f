import { project } from "../../tests/support/hail.ts";

import { median, type Row } from "./row.ts";

const FRAME_END = "\x1b[?2026l";
const FRAME = { name: "a frame at 60 Hz", milliseconds: 16 };
const BODY_BYTES = 50_000_000;
const DOWN_AND_UP = ["j", "j", "\x1b[6~", "G", "k", "\x1b[5~", "g", "\x1b[6~"];

/** The binary on a pseudo-terminal. Nothing emulates the screen, so only hail's own time is measured. */
function launch(binary: string, args: string[], { dir, env }: ReturnType<typeof project>) {
  let output = "";
  let check = (): void => {};
  const child = Bun.spawn([binary, ...args], {
    cwd: dir,
    env: { ...env, TERM: "xterm-256color" },
    terminal: {
      cols: 160,
      rows: 45,
      data(_, data) {
        output += Buffer.from(data).toString();
        check();
      },
    },
  });
  return {
    /** Types `keys`, and waits for the end of a frame that has `text` in it. */
    until(text: string, keys = "", end = FRAME_END): Promise<void> {
      if (keys) output = "";
      child.terminal?.write(keys);
      return new Promise((resolve, reject) => {
        const timer = setTimeout(
          () => reject(new Error(`the TUI never showed "${text}":\n${output}`)),
          60_000,
        );
        check = () => {
          if (!output.includes(text) || !output.endsWith(end)) return;
          clearTimeout(timer);
          resolve();
        };
      });
    },

    async [Symbol.asyncDispose](): Promise<void> {
      child.kill();
      await child.exited;
      child.terminal?.close();
    },
  };
}

async function firstFrame(
  binary: string,
  requests: number,
  target: (version: number) => number,
): Promise<Row> {
  const request = (at: number): string =>
    `[[requests]]\nname = "Request ${at}"\nurl = "http://127.0.0.1/items/${at}"\nheaders = { Accept = "application/json" }\n`;
  const file = (from: number): string => Array.from({ length: 20 }, (_, at) => request(from + at)).join("\n");
  const folder = project(
    Object.fromEntries(Array.from({ length: requests / 20 }, (_, at) => [`api-${at}.toml`, file(at * 20)])),
  );
  async function time(args: string[]): Promise<number> {
    const started = performance.now();
    await using hail = launch(binary, args, folder);
    // Both are timed to their output, since closing a terminal takes a while of its own.
    await (args.length > 0 ? hail.until("hail", "", "\n") : hail.until("/items/0"));
    return performance.now() - started;
  }
  const rounds: [number, number][] = [];
  for (let round = 0; round < (requests > 100 ? 7 : 21); round++)
    rounds.push([await time([]), await time(["--version"])]);
  const version = median(rounds.map((round) => round[1]));
  return {
    work: `TUI: first frame, ${requests.toLocaleString("en")} requests`,
    hail: median(rounds.map((round) => round[0])),
    peer: { name: "hail --version", milliseconds: version },
    target: target(version),
  };
}

async function keyLatency(binary: string, kind: string, type: string, body: string): Promise<Row> {
  using server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: () => new Response(body, { headers: { "Content-Type": type } }),
  });
  await using hail = launch(binary, [], project({ "big.toml": `url = "${server.url}"\n` }));
  await hail.until("to send");
  await hail.until("item 1", "rf");
  // The run's last messages must not pass for the answer to a key.
  await Bun.sleep(1000);
  const times: number[] = [];
  for (let press = 0; press < 200; press++) {
    const started = performance.now();
    await hail.until(FRAME_END, DOWN_AND_UP[press % DOWN_AND_UP.length]);
    times.push(performance.now() - started);
  }
  const note = `slowest of ${times.length}: ${Math.max(...times).toFixed(1)} ms`;
  return {
    work: `TUI: a key, with 50 MB of ${kind} shown`,
    hail: median(times),
    peer: FRAME,
    target: 1,
    note,
  };
}

function repeated(piece: (at: number) => string): string[] {
  const pieces: string[] = [];
  for (let size = 0; size < BODY_BYTES; size += pieces.at(-1)?.length ?? 0) pieces.push(piece(pieces.length));
  return pieces;
}

export async function tuiRows(binary: string): Promise<Row[]> {
  const item = (at: number): string =>
    JSON.stringify({ id: at, name: `item ${at}`, tags: ["a", "b"], active: true });
  const words = (): string => repeated((at) => `item ${at} `).join("");
  return [
    await firstFrame(binary, 100, () => 4),
    await firstFrame(binary, 10_000, (version) => 1000 / version),
    await keyLatency(binary, "JSON", "application/json", `[${repeated(item).join(",")}]`),
    await keyLatency(binary, "text on one line", "text/plain", words()),
    await keyLatency(binary, "one JSON string", "application/json", JSON.stringify({ data: words() })),
  ];
}
