import { expect, test } from "bun:test";
import { project } from "../support/hail.ts";
import { request } from "../support/notes-api.ts";
import { type Reply, recorder } from "../support/recorder.ts";
import { terminal } from "../support/terminal.ts";

/** A project whose one request has been answered with each of these in turn. */
async function answered(...replies: Reply[]) {
  using server = await recorder(() => replies[server.seen.length - 1]);
  const work = project({ "api.toml": request("Get", server.url) });
  for (const _ of replies) await work.run(["run", "api.toml"]);
  return work;
}

const changes = ({ stdout }: { stdout: string }) => stdout.trimEnd().split("\n").slice(2);

test("compares the last two runs, or any two, by path", async () => {
  const { run } = await answered(
    { body: '{"at":1,"users":[{"name":"Ann","seen":1}],"old":true}' },
    { body: '{"old":true,"users":[{"seen":2,"name":"Ann"}],"at":2}' },
    { status: 201, body: '{"at":2,"users":[{"name":"Bob","seen":2}],"id":9007199254740993}' },
  );
  const [last, ignoring, queried, json] = await Promise.all([
    run(["diff", "api.toml", "Get"]),
    run(["diff", "1", "2", "--ignore", "at", "--ignore", "users[*].seen"]),
    run(["diff", "1", "2", "-q", "users[].name"]),
    run(["diff", "1", "2", "-o", "json", "--ignore", "..seen"]),
  ]);
  expect(changes(last)).toEqual([
    "~ (status): 200 → 201",
    "- old: true",
    '~ users[0].name: "Ann" → "Bob"',
    "+ id: 9007199254740993",
  ]);
  expect([last.code, ignoring.code, ignoring.stdout, queried.code, json.code]).toEqual([1, 0, "", 0, 1]);
  expect(json.json()).toMatchObject({
    same: false,
    left: { id: 1 },
    changes: [{ path: "at", left: 1, right: 2 }],
  });
});

test("compares text by line, side by side on a terminal", async () => {
  const work = await answered(
    { body: "1\n2\n3\n4\n5\nold\n7\n" },
    { body: "1\n2\n3\n4\n5\nnew\x1b[2J\nmore\n7\n" },
  );
  expect(changes(await work.run(["diff", "api.toml"]))).toEqual([
    "@@ -3,5 +3,6 @@",
    " 3",
    " 4",
    " 5",
    "-old",
    "+new␛[2J",
    "+more",
    " 7",
  ]);
  using screen = terminal(work, ["diff", "1", "2"], { cols: 43 });
  expect(await screen.see(/7 +│ 7/)).toContain(`${"old".padEnd(20)} ≠ new␛[2J\n${"".padEnd(20)} > more`);
  expect(await screen.exited()).toBe(1);
});

test("runs two profiles now, with their dependencies, whole and masked", async () => {
  const padding = "x".repeat(5.5e6);
  using server = await recorder(({ target }) => ({
    json: target.startsWith("/login") ? {} : { padding, where: target, token: `secret${target}` },
  }));
  const { run } = project({
    "hail.toml": '[profiles.staging.variables]\nat = "s"\n[profiles.prod.variables]\nat = "p"',
    "api.toml":
      request("Login", `${server.url}/login/{{at}}`) +
      request("Get", `${server.url}/{{at}}`, { dependsOn: ["Login"] }),
  });
  const result = await run(["diff", "api.toml", "Get", "-p", "staging", "-p", "prod", "--no-history"]);
  expect(server.seen.map(({ target }) => target)).toEqual(["/login/s", "/s", "/login/p", "/p"]);
  expect([result.code, changes(result)]).toEqual([1, ['~ where: "/s" → "/p"', '~ token: "****" → "****"']]);
  expect((await run(["diff", "api.toml", "Get", "-p", "staging", "-p", "nope"])).code).toBe(2);
  expect(server.seen).toHaveLength(4);
});

test("what cannot be compared is exit 2, never a difference", async () => {
  const { run } = await answered({ body: "only" });
  const cases = {
    "api.toml Get": "only one response",
    "1 9": "no run 9",
    "1": "needs a request, or two runs",
    "1 1 --ignore a[": "not a path",
  };
  for (const [args, message] of Object.entries(cases)) {
    const { code, stderr } = await run(["diff", ...args.split(" ")]);
    expect(stderr).toContain(message);
    expect(code).toBe(2);
  }
});
