import { afterAll, describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { project } from "../support/hail.ts";
import { type Reply, recorder } from "../support/recorder.ts";

const USERS = `{"id": 9007199254740993, "note": "[1]", "html": "<b>hi</b>", "users": [
  {"name": "O'Neil\\\\", "active": true}, {"name": "b", "active": true}, {"name": "c", "active": false}]}`;
const typed = (type: string, body: string, status = 200) => ({
  status,
  headers: { "Content-Type": type },
  body,
});
const events = (...data: string[]) =>
  typed("text/event-stream", data.map((each) => `data: ${each}\n\n`).join(""));

const REPLIES: Record<string, Reply> = {
  "/users": typed("application/json", USERS),
  "/page": typed("text/html", '<html><script>var state = {"n": 7};</script></html>'),
  "/gateway": typed("text/html", "<h1>Bad gateway</h1>", 502),
  "/denied": { status: 403, json: { error: "no access" } },
  "/events": events('{"d": {"t": "a"}}', '{"other": 1}', '{"d": {"t": "b"}}', "[DONE]"),
  "/words": events("n=1", "n=2"),
};
const server = await recorder(({ target }) => REPLIES[target]);
afterAll(() => server[Symbol.dispose]());

const get = (path: string, ...args: string[]) => project().run([server.url + path, ...args]);
const requestFile = (keys: string) => `[[requests]]\nname = "r"\nurl = "${server.url}/users"\n${keys}`;

describe("filter runs before query, each from the flag, the request or the profile", () => {
  const hail = project({
    "hail.toml": '[profiles.dev]\nfilter = "users[?active]"\nquery = "length(@)"',
    "plain.toml": requestFile(""),
    "own.toml": requestFile('query = "[-1].name"'),
    "off.toml": requestFile('filter = ""'),
  });
  test.each([
    [["plain.toml"], "2\n"],
    [["own.toml"], '"b"\n'],
    [["own.toml", "--filter", "users", "-r"], "c\n"],
    [["own.toml", "-q", "[0].active"], "true\n"],
    [["off.toml"], "4\n"],
    [["own.toml", "--filter", "", "-q", ""], USERS],
  ])("%j", async (args, stdout) => {
    expect(await hail.run(["run", ...args, "-p", "dev"])).toMatchObject({ code: 0, stdout });
  });
});

test.each([
  ["/users", ["-q", "id"], "9007199254740993\n"],
  ["/users", ["-q", "length(users[?name == '{{v}}'])", "-e", "v=O'Neil\\"], "1\n"],
  ["/users", ["-q", "length(users[?name == '{{v}}'])", "-e", "v=x' || 'y"], "0\n"],
  ["/users", ["-q", "users[{{n}}].name", "-e", "n=1"], '"b"\n'],
  ["/users", ["--filter", "note", "-q", "length(@)"], "3\n"],
  ["/users", ["--filter", "html", "-q", "regex:<b>(.*)</b>"], '"hi"\n'],
  ["/users", ["--filter", "$(tr b z)", "-q", "users[1].name"], '"z"\n'],
  ["/users", ["--filter", "users[1]", "-q", "$(cat)"], '{"name":"b","active":true}'],
  ["/page", ["--filter", "regex:state = (.*);", "-q", "n"], "7\n"],
  ["/page", ["--filter", "regex:var (\\w+)", "-q", "upper(@)"], '"STATE"\n'],
  ["/events", ["-q", "d"], '{"t":"a"}\n{"t":"b"}\n'],
  ["/events", ["--filter", "d.t", "-q", "upper(@)", "-r", "--join"], "AB"],
  ["/words", ["-q", "regex:n=(\\d)", "-r"], "1\n2\n"],
])("%s %j", async (path, args, stdout) => {
  expect(await get(path, ...args)).toMatchObject({ code: 0, stdout, stderr: "" });
});

test("says what a body is when it is not JSON", async () => {
  expect(await get("/page", "-q", "a")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not JSON: it is HTML (text/html)"),
  });
  expect((await get("/words", "-q", "a")).stderr).toContain("no message was JSON");
});

test.each([
  ["/gateway", "users", "<h1>Bad gateway</h1>", "shown unfiltered"],
  ["/denied", "length(users)", '{"error":"no access"}', "shown unfiltered"],
  ["/denied", "users", '{"error":"no access"}', "nothing in it matched"],
  ["/denied", "error", '"no access"\n', "403"],
])("a failure at %s is not hidden by %s", async (path, expression, stdout, notice) => {
  const stderr = expect.stringContaining(notice);
  expect(await get(path, "-q", expression)).toMatchObject({ code: 1, stdout, stderr });
});

test("a streaming request whose body has no messages is filtered whole", async () => {
  const hail = project({ "a.toml": requestFile('streaming = true\nquery = "length(users)"') });
  expect(await hail.run(["run", "a.toml"])).toMatchObject({ code: 0, stdout: "3\n" });
});

test("assertions see the whole body", async () => {
  const hail = project({ "a.toml": requestFile('query = "note"\nassert = ["length(body.users) == 3"]') });
  expect(await hail.run(["run", "a.toml"])).toMatchObject({ code: 0, stdout: '"[1]"\n' });
});

test("a mistake is shown at its line, and nothing is sent", async () => {
  const sent = server.seen.length;
  const { code, stderr } = await project({ "a.toml": requestFile('query = "users[?"') }).run([
    "run",
    "a.toml",
  ]);
  expect({ code, sent: server.seen.length }).toEqual({ code: 2, sent });
  expect(stderr).toMatch(/syntax: .*\n {2}a\.toml:4:/);
});

test("a command in a file needs trust", async () => {
  const hail = project({ "a.toml": requestFile('filter = "$(touch ran; cat)"\nquery = "note"') });
  expect(await hail.run(["run", "a.toml"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--trust"),
  });
  expect(existsSync(hail.path("ran"))).toBe(false);
  expect(await hail.run(["run", "a.toml", "--trust"])).toMatchObject({ code: 0, stdout: '"[1]"\n' });
  expect(existsSync(hail.path("ran"))).toBe(true);
});
