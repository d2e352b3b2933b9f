import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { eventually, project } from "../../support/hail.ts";
import { type Reply, recorder } from "../../support/recorder.ts";
import { ctrl, ENTER, request, tui } from "./session.ts";

const typed = (type: string, body: string | Uint8Array): Reply => ({
  headers: { "Content-Type": type },
  body,
});

/** The TUI with one response in it, full screen. */
async function showing(reply: Reply, more = "", env = {}) {
  using server = await recorder(() => reply);
  const folder = project({ "api.toml": request("One", server.url, more) });
  const hail = await tui(folder, [], { env });
  await hail.press("rf", /╭─ \d{3} /);
  return { ...hail, folder };
}

test("the tabs show the body, headers, timings and the request as sent", async () => {
  const body = '{"z":9007199254740993,"10":2.50,"n":"東京","e":[]}';
  using hail = await showing(
    typed("application/json", body),
    'auth = { type = "bearer", token = "hidden-token" }',
  );
  expect(hail.screen()).toMatch(/200 OK · [\d.]+ m?s · 52 B/);
  expect(hail.screen()).toMatch(/"z": 9007199254740993,.*\n.*"10": 2.50,.*\n.*"n": "東京",.*\n.*"e": \[\]/);
  expect(['"z"', "2.50", '"東京"'].map((text) => hail.cell(text).getFgColor())).toEqual([4, 3, 2]);
  await hail.press("]", "Content-Type: application/json");
  await hail.press("l", /Waiting +[\d.]+ m?s +·*█/);
  await hail.press("]", "Authorization: Bearer ****");
  expect(hail.raw()).not.toContain("hidden-token");
});

test.each([
  ["application/xml", '<a><b id="x">text</b></a>', '  <b id="x">text</b>', '"x"'],
  ["text/html", '<p class="x">text</p>', "<p class", '"x"'],
  ["application/yaml", "name: value\n", "name: value", "value"],
])("%s is highlighted", async (type, body, shown, string) => {
  using hail = await showing(typed(type, body));
  expect(hail.screen()).toContain(shown);
  expect(hail.cell(string).getFgColor()).toBe(2);
});

test("binary is a hex view, and s saves its bytes but asks before it replaces a file", async () => {
  const bytes = Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1");
  using hail = await showing(typed("image/png", bytes));
  expect(hail.screen()).toContain(
    "00000000  89 50 4e 47 0d 0a 1a 0a 00 00 00 0d 49 48 44 52  .PNG........IHDR",
  );
  await hail.press(`s${ENTER}`, "Saved 16 B to one.png");
  expect(readFileSync(hail.folder.path("one.png"))).toEqual(bytes);
  await hail.press(`s${ctrl("u")}api.toml${ENTER}`, "api.toml already exists");
  await hail.press(`${ENTER}s${ctrl("u")}none/a${ENTER}`, "cannot write none/a");
  expect(hail.folder.read("api.toml")).toContain("[[requests]]");
});

test("a body is decoded by its charset, and its escape sequences are shown as text", async () => {
  using hail = await showing(
    typed("text/plain; charset=windows-1253", Buffer.from("\xe1 \x1b]0;owned\x07\x1b[2J", "latin1")),
  );
  expect(hail.screen()).toContain("α ␛]0;owned␇␛[2J");
});

test("/ searches, and n and N go from match to match", async () => {
  const items = Array.from({ length: 500 }, (_, id) => ({ id, kind: id % 200 === 150 ? "Needle" : "hay" }));
  using hail = await showing({ json: items });
  expect(await hail.press(`/"kind": "needle${ENTER}`, "1 of 2")).toContain('"id": 150');
  expect(hail.cell("Needle").isInverse()).toBeTruthy();
  expect(await hail.press("n", "2 of 2")).toContain('"id": 350');
  await hail.press("N", '"id": 150');
  await hail.press("/NEEDLE", "no match");
});

test("long lines wrap, or scroll sideways", async () => {
  using hail = await showing({ body: `start ${"-".repeat(150)} finish` });
  expect(hail.screen()).toContain("finish");
  expect(await hail.press("z", "no wrap")).not.toContain("finish");
  expect(await hail.press("l".repeat(20), "finish")).not.toContain("start");
});

test("the end of a body that is one long line can be reached and searched", async () => {
  using hail = await showing({ body: `${"word ".repeat(1e6)}the middle ${"word ".repeat(1e6)}the end` });
  await hail.press("G", "the end");
  await hail.press(`/middle${ENTER}`, "the middle");
});

test("J filters as you type, c copies the result, and Esc brings the body back", async () => {
  using hail = await showing({
    json: {
      users: [
        { name: "a", age: 1 },
        { name: "b", age: 2 },
      ],
      total: 2,
    },
  });
  hail.type("Jusers");
  await hail.gone('"total"');
  expect(await hail.press("[", /JMESPath users\[/)).toContain('"age"');
  hail.type("].name");
  await hail.gone('"age"');
  hail.type(`${ENTER}c`);
  expect(await hail.clipboard()).toBe('[\n  "a",\n  "b"\n]');
  await hail.escape("JMESPath users");
  await hail.see('"total": 2');
});

test("over SSH, a copy is OSC 52", async () => {
  using hail = await showing({ body: "héllo" }, "", { SSH_CONNECTION: "a 1 b 2" });
  await hail.press("c", "Copied the body");
  expect(await hail.clipboard()).toBe("héllo");
});

test.skipIf(!Bun.which("less"))("the pager gets its keys, several times over", async () => {
  using hail = await showing({ json: { paged: true } }, "", { PAGER: "less" });
  const before = hail.screen();
  for (let times = 0; times < 2; times++) {
    await hail.press("o", "(END)");
    hail.type("q");
    await eventually(() => hail.screen() === before, hail.screen);
  }
});

test("requests run side by side, each keeps its response, and Esc cancels one", async () => {
  const slow = Promise.withResolvers<Reply>();
  const closed = Promise.withResolvers();
  using server = await recorder(({ target }, socket) => {
    if (target === "/never") return void socket.on("close", closed.resolve);
    return target === "/slow" ? slow.promise : { status: 404, body: "quick answer" };
  });
  const names = ["slow", "quick", "never"];
  using hail = await tui(
    project({ "api.toml": names.map((name) => request(name, `${server.url}/${name}`)).join("") }),
  );
  await hail.press("r", "Sending…");
  await hail.press("jr", "quick answer");
  slow.resolve({ body: "slow answer" });
  expect(await hail.see(/slow +200/)).toMatch(/quick +404/);
  await hail.press("jr", "Esc cancel");
  await eventually(() => server.seen.length === 3);
  expect(await hail.escape("Sending…")).toContain("Cancelled");
  await closed.promise;
  await hail.press("kk", "slow answer");
});

test("a failure is shown with its cause, and what had arrived is kept", async () => {
  using server = await recorder(
    (_, socket) => void socket.end("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nthe start"),
  );
  using hail = await tui(
    project({
      "api.toml": request("Cut", server.url) + request("Bad", server.url, 'dependsOn = ["Nobody"]'),
    }),
  );
  expect(await hail.press("r", "the start")).toMatch(/cut off|closed/);
  await hail.press("jr", /error: .*Nobody/);
});

test("a chain shows its progress, and a failed assertion is brought forward", async () => {
  const second = Promise.withResolvers<Reply>();
  using server = await recorder(({ target }) => (target === "/a" ? { json: {} } : second.promise));
  const checks = 'dependsOn = ["First"]\nassert = ["status == 200", "body.n == `2`"]';
  using hail = await tui(
    project({
      "api.toml": request("First", `${server.url}/a`) + request("Second", `${server.url}/b`, checks),
    }),
  );
  await hail.press("jr", /✓ First → [⠀-⣿] Second/);
  second.resolve({ json: { n: 1 } });
  const screen = await hail.see("✗ body.n == `2`");
  for (const text of ["✓ status == 200", "✓ First → ✗ Second", "✗200"]) expect(screen).toContain(text);
  expect(hail.cell("✗ body.n").getFgColor()).toBe(1);

  await hail.press("R", "1 passed · 1 failed");
  expect(server.seen.map(({ target }) => target)).toEqual(["/a", "/b", "/a", "/b"]);
});

test("history is browsed, replayed, pinned and compared, and is there after a restart", async () => {
  using server = await recorder(() => ({ json: { same: "x", visit: server.seen.length } }));
  const folder = project({ "api.toml": request("One", server.url) });
  for (let times = 0; times < 2; times++) await folder.run(["run", "api.toml"]);
  using hail = await tui(folder);
  expect(await hail.see('"visit": 2')).toMatch(/One +200.*from history/s);
  await hail.press("H", "History of One");
  await hail.press(`j${ENTER}`, '"visit": 1');
  await hail.press("w", "Pinned");
  await hail.press("H", "History of One");
  await hail.press("r", '"visit": 3');
  expect(await hail.press("W", "1 difference")).toMatch(/- +"visit": 1 +│ \+ +"visit": 3/);
  await hail.escape("1 difference");

  folder.write("api.toml", request("One", `${server.url}/moved`));
  await hail.see("/moved");
  await hail.press("H", "History of One");
  await hail.press("r", "not what it was in that run");
  expect(server.seen).toHaveLength(3);
});

test("a body in history is read when its request is selected, and no sooner", async () => {
  using server = await recorder(({ target }) => ({ body: `body of ${target}` }));
  const folder = project({
    "api.toml": request("One", `${server.url}/1`) + request("Two", `${server.url}/2`),
  });
  await folder.run(["run", "api.toml", "--all"]);
  using hail = await tui(folder);
  expect(await hail.see("body of /1")).toMatch(/Two +200/);
  await folder.run(["history", "clear", "--yes"]);
  await hail.press("j", "to send this request");
  await hail.press("k", "body of /1");
});

test("a filter that is typed before the response arrives is applied to it", async () => {
  const typed = Promise.withResolvers<void>();
  using server = await recorder(() => typed.promise.then(() => ({ json: { user: "Ada", other: 1 } })));
  using hail = await tui(project({ "api.toml": request("One", server.url) }));
  await hail.press("rJuser", "JMESPath user");
  typed.resolve();
  await hail.see(/│ "Ada" /);
});
