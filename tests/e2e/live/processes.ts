import { readFileSync } from "node:fs";
import { join } from "node:path";
import { certificates } from "../../support/certificates.ts";
import { BINARY, eventually, type Project } from "../../support/hail.ts";

/** Starts one of this folder's servers, under Node where it is present, so that it shares no code with hail. */
export async function liveServer(name: string) {
  const tls = certificates();
  const script = [join(import.meta.dir, name), tls.path("server.pem"), tls.path("server.key")];
  const child = Bun.spawn([Bun.which("node") ?? process.execPath, ...script], { stdin: "pipe" });
  const { value } = await child.stdout.getReader().read();
  const ports: Record<string, number> = JSON.parse(Buffer.from(value).toString());
  return { ports, ca: tls.path("ca.pem"), stop: () => child.kill() };
}

/** Runs the binary with its input open, and lets a test wait for output while it is still running. */
export function watch(work: Project, args: string[]) {
  const child = Bun.spawn([BINARY, ...args], { cwd: work.dir, env: work.env, stdin: "pipe", stderr: "pipe" });
  const seen = { stdout: "", stderr: "" };
  const reading = (["stdout", "stderr"] as const).map(async (name) => {
    for await (const text of child[name].pipeThrough(new TextDecoderStream())) seen[name] += text;
  });
  return {
    child,
    printed: (text: string) =>
      eventually(
        () => seen.stdout.includes(text),
        () => `${text} in ${JSON.stringify(seen)}`,
      ),
    async finished() {
      await Promise.all(reading);
      return { ...seen, code: await child.exited };
    },
    [Symbol.dispose]: () => child.kill(),
  };
}

/** Reads the binary's output slowly. Gives its number of lines, and on Linux the most memory that it held. */
export async function throughSlowPipe(work: Project, args: string[]) {
  // A pipe of the shell's, since Bun would read a child's output ahead of us.
  const command = [
    "sh",
    "-c",
    `sh -c 'echo $$ >pid; exec "$@"' sh "$@" | (sleep 1; wc -l)`,
    "sh",
    BINARY,
    ...args,
  ];
  const child = Bun.spawn(command, { cwd: work.dir, env: work.env, stdin: "ignore", stderr: "ignore" });
  let megabytes = 0;
  while (child.exitCode === null) {
    try {
      const status = readFileSync(`/proc/${work.read("pid").trim()}/status`, "utf8");
      megabytes = Math.max(megabytes, Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0) / 1000);
    } catch {
      // It has not started yet, or has just ended.
    }
    await Bun.sleep(20);
  }
  return { lines: Number(await new Response(child.stdout).text()), megabytes };
}
