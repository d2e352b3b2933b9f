import type { Project } from "./hail.ts";
import type { Seen } from "./recorder.ts";

/** Headers in which each client speaks of itself. */
const OWN = /^(accept-encoding|expect)$|^user-agent (curl|hail)\//;

/** What two clients must agree on: method, target, headers in any order, and the body's bytes. */
export function wireShape(seen: Seen) {
  const boundary = /boundary=(hail-\w+|-{24}\w+)/.exec(seen.header("content-type") ?? "")?.[1];
  const fixed = (text: string) => (boundary ? text.replaceAll(boundary, "BOUNDARY") : text);
  const headers = seen.headers
    .map(([name, value]) => [name.toLowerCase(), fixed(value.trim())])
    .filter(([name, value]) => !OWN.test(name) && !OWN.test(`${name} ${value}`))
    .filter(([name]) => !(boundary && name === "content-length"))
    .sort(([a], [b]) => a.localeCompare(b));
  return { method: seen.method, target: seen.target, headers, body: fixed(seen.body.toString("latin1")) };
}

/** Runs a script with the real bash, and so the real curl, in a project's folder. */
export async function bash(work: Project, script: string, env: Record<string, string> = {}) {
  work.write("../script.sh", script);
  const child = Bun.spawn(["bash", "-e", work.path("../script.sh")], {
    cwd: work.dir,
    env: { ...work.env, LC_ALL: "C.UTF-8", ...env },
    stdin: "ignore",
    stdout: "ignore",
    stderr: "pipe",
  });
  const [stderr, code] = await Promise.all([new Response(child.stderr).text(), child.exited]);
  if (code !== 0)
    throw new Error(`bash exited with ${code}: ${stderr.slice(-500)}\n${script.slice(0, 2000)}`);
}

export const hasCurl = Boolean(Bun.which("curl") && Bun.which("bash"));
