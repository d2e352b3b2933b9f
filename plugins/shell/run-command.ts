import { MAX_HELD_MB, type Piece } from "hail/plugin";
import { toScript } from "./script.ts";

const DEFAULT_SECONDS = 5;

export interface CommandOptions {
  folder?: string;
  input?: Uint8Array;
  seconds?: number;
  signal?: AbortSignal;
}

/** Runs a command and returns its standard output. The error's message reads after the command's name. */
export async function runCommand(pieces: readonly Piece[], options: CommandOptions): Promise<Uint8Array> {
  const { folder, input, seconds = DEFAULT_SECONDS, signal } = options;
  const windows = process.platform === "win32";
  const { script, values } = toScript(pieces, windows);
  const child = Bun.spawn(
    windows
      ? [process.env.ComSpec ?? "cmd.exe", "/d", "/v:on", "/s", "/c", `"${script}"`]
      : ["/bin/sh", "-c", script],
    {
      cwd: folder,
      env: { ...process.env, ...values },
      stdin: input ?? "ignore",
      stdout: "pipe",
      stderr: "pipe",
      // A process group of its own, so that its children can be ended with it.
      detached: !windows,
      windowsVerbatimArguments: true,
    },
  );
  const { promise: stopped, reject } = Promise.withResolvers<never>();
  const stop = (reason: string): void => {
    reject(new Error(reason));
    try {
      if (windows) Bun.spawnSync(["taskkill", "/pid", String(child.pid), "/t", "/f"]);
      else process.kill(-child.pid, "SIGKILL");
    } catch {
      // It has ended by itself meanwhile.
    }
  };
  const collect = async (stream: ReadableStream<Uint8Array>): Promise<Buffer> => {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of stream) {
      size += chunk.length;
      if (size > MAX_HELD_MB * 2 ** 20) stop(`printed more than the limit of ${MAX_HELD_MB} MB`);
      else chunks.push(chunk);
    }
    return size > MAX_HELD_MB * 2 ** 20 ? Buffer.alloc(0) : Buffer.concat(chunks);
  };
  const cancel = (): void => stop("was cancelled");
  const timer =
    seconds > 0
      ? setTimeout(
          stop,
          seconds * 1000,
          `timed out at the limit of ${seconds} s (the commandTimeout setting)`,
        )
      : undefined;
  signal?.addEventListener("abort", cancel);
  try {
    const finished = Promise.all([collect(child.stdout), collect(child.stderr), child.exited]);
    const [output, errors, code] = await Promise.race([finished, stopped]);
    const said = errors.toString("utf8", 0, 500).trim();
    if (code !== 0) throw new Error(`failed with exit code ${code}${said && `: ${said}`}`);
    return output;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", cancel);
  }
}
