import { expect, test } from "bun:test";
import { eventually, project } from "../../support/hail.ts";
import { recorder } from "../../support/recorder.ts";
import { ctrl, ENTER, paste, request, TAB, tui } from "./session.ts";

const SAVE = ctrl("s");

test("the URL, params, headers and body are tried without touching the file", async () => {
  using server = await recorder();
  const text = request("One", `${server.url}/a`, "json = { n = 1 }");
  const folder = project({ "api.toml": text });
  using hail = await tui(folder);
  hail.type(`u/東京😀${TAB}q=a b${ENTER}q=c${TAB}X-Try: yes${TAB}`);
  await hail.press(`\x1b[A\x1b[F0${ctrl("r")}`, "200 OK");
  expect(decodeURI(server.last.target)).toBe("/a/東京😀?q=a b&q=c");
  expect([server.last.header("x-try"), server.last.text]).toEqual(["yes", '{"n":10}']);
  expect(folder.read("api.toml")).toBe(text);
  expect(await hail.press("U", "Dropped the edit")).not.toContain("unsaved");
});

const TOML = [
  "# The API",
  "[[requests]]",
  'name = "One"  # first',
  'url = "http://localhost/a"',
  "params = { v = 1.10, page = 2 }",
  "json = { n = 1 }",
  "",
  "[requests.headers]",
  "# why",
  "X-Count = 3",
  'X-Mode = "slow"',
  "",
].join("\r\n");
const HTTP =
  "# The API\r\n### One\r\nPOST http://localhost/a\r\n# why\r\nX-Mode: slow\r\n\r\nhello\r\n\r\n### Two\r\nGET http://localhost/b\r\n";

test.each([
  ["api.toml", TOML, "u2", "localhost/a", "localhost/a2"],
  ["api.toml", TOML, `u${TAB}${ENTER}q=x`, "page = 2 }", 'page = 2, q = "x" }'],
  ["api.toml", TOML, `u${TAB}${TAB}er`, '"slow"', '"slower"'],
  ["api.toml", TOML, "b\x1b[A\x1b[F5", "n = 1 }", "n = 15 }"],
  ["api.http", HTTP, "u2", "localhost/a", "localhost/a2"],
  ["api.http", HTTP, `u${TAB}${TAB}er`, "slow", "slower"],
  ["api.http", HTTP, "b!", "hello", "hello!"],
])(
  "saving one field of a CRLF file with comments is a one-line diff (%#)",
  async (name, text, keys, before, after) => {
    const folder = project({ [name]: text });
    using hail = await tui(folder);
    expect(await hail.press(keys + SAVE, `Saved to ${name}`)).not.toContain("unsaved");
    expect(folder.read(name)).toBe(text.replace(before, after));
  },
);

test("an untouched number keeps its digits when its neighbour is edited and tried", async () => {
  using server = await recorder();
  using hail = await tui(
    project({ "api.toml": request("One", server.url, "params = { v = 1.10, page = 2 }") }),
  );
  await hail.press(`u${TAB}0${ctrl("r")}`, "200 OK");
  expect(server.last.target).toBe("/?v=1.10&page=20");
});

test("a save keeps what changed elsewhere in the file, and refuses when the request itself changed", async () => {
  const folder = project({ "api.toml": request("One", "localhost/a") });
  using hail = await tui(folder);
  await hail.press(`u2${ENTER}`, "unsaved");
  folder.write("api.toml", request("Zero", "localhost/0") + request("One", "localhost/a"));
  await hail.press(SAVE, "Saved to");
  expect(folder.read("api.toml")).toBe(request("Zero", "localhost/0") + request("One", "localhost/a2"));

  await hail.press(`u3${ENTER}`, "unsaved");
  folder.write("api.toml", request("One", "localhost/theirs"));
  await hail.press(SAVE, "changed on disk");
  expect(folder.read("api.toml")).toBe(request("One", "localhost/theirs"));
  expect(await hail.escape("changed on disk")).toContain("localhost/a23");
  await hail.press("U", "localhost/theirs");
});

test("text that cannot be read stays open, with the reason", async () => {
  using hail = await tui(project({ "api.toml": request("One", "localhost") }));
  await hail.press(`u${TAB}${TAB}no colon${SAVE}`, "line 1 needs the form name: value");
  await hail.press(`${ctrl("u")}A: b${SAVE}`, "Saved to");
});

test("a format that cannot be edited in place says so, and is left alone", async () => {
  const text = "url: http://localhost/a # mine\n";
  const folder = project({ "api.yaml": text });
  using hail = await tui(folder);
  await hail.press(`u2${SAVE}`, "cannot change api.yaml: it saves edits to TOML and .http");
  expect(folder.read("api.yaml")).toBe(text);
});

test("n adds a request, which has its file's variables and none of its neighbour's keys", async () => {
  using server = await recorder();
  const text = `[variables]\nbase = "${server.url}"\n${request("Old", "{{base}}/old", 'headers = { X-Old = "1" }\nbody = "old"')}`;
  const folder = project({ "api.toml": text });
  using hail = await tui(folder);
  await hail.press(`ndelete {{base}}/new${ENTER}Fresh${ENTER}${ENTER}`, "200 OK");
  expect([server.last.method, server.last.target, server.last.header("x-old"), server.last.text]).toEqual([
    "DELETE",
    "/new",
    undefined,
    "",
  ]);
  expect(await hail.press(SAVE, "Saved to")).toContain("200 OK");
  expect(folder.read("api.toml")).toBe(
    `${text}\n[[requests]]\nname = "Fresh"\nmethod = "DELETE"\nurl = "{{base}}/new"\n`,
  );
});

test("in an empty folder, a pasted curl command becomes a request, and y copies it back", async () => {
  using server = await recorder();
  const folder = project();
  using hail = await tui(folder);
  await hail.press(
    paste(`# From the docs\rcurl -X PUT ${server.url}/items \\\r  -H 'X-From: docs' --data-raw 'q=$(id)'`),
    "X-From: docs",
  );
  await hail.press(ENTER, "200 OK");
  expect([server.last.method, server.last.header("x-from")]).toEqual(["PUT", "docs"]);
  await hail.press(SAVE, "Saved to requests.toml");
  expect((await folder.run(["run", "requests.toml"])).code).toBe(0);
  expect(server.seen[1].raw.toString()).toBe(server.seen[0].raw.toString());
  hail.type("y");
  expect(await hail.clipboard()).toMatch(/^curl .*X-From: docs/s);
});

test("pasted text is never taken for keys", async () => {
  using hail = await tui(project({ "api.toml": request("One", "localhost") }));
  await hail.press(paste("qqq\r"), "Only a curl command");
  await hail.press(`b${paste("line 1\rline \x1b[2J2")}`, "line ␛[2J2");
});

test("the method and name can be changed, and the selection follows the new name", async () => {
  const folder = project({ "api.toml": request("One", "localhost/1") + request("Two", "localhost/2") });
  using hail = await tui(folder);
  expect(await hail.press(`mpatch${ENTER}\x1bOQ more${ENTER}${SAVE}`, "Saved to")).toContain(
    "PATCH One more",
  );
  await hail.see("localhost/1");
  expect(folder.read("api.toml")).toStartWith(
    '[[requests]]\nname = "One more"\nurl = "localhost/1"\nmethod = "PATCH"\n',
  );
});

test.each(["q", ctrl("c")])("%j quits, asking first when an edit is unsaved", async (key) => {
  using hail = await tui(project({ "api.toml": request("One", "localhost") }));
  await hail.press(`u/x${ENTER}${key}`, "lose the unsaved edit?");
  hail.type("n");
  await hail.gone("Unsaved changes");
  await hail.press(key, "Unsaved changes");
  hail.type("y");
  expect(await hail.exited()).toBe(0);
});

test("$EDITOR opens at the request's line and gets every key, each time, and the screen comes back whole", async () => {
  const folder = project({
    "api.toml": request("One", "localhost/1") + request("Two", "localhost/2"),
    "edit.sh":
      'trap "echo interrupted" INT\necho "editing $1"\nuntil read -r line; do :; done\nprintf \'# %s\\n\' "$line" >> "$2"',
  });
  using hail = await tui(folder, [], { env: { EDITOR: "sh edit.sh" } });
  const before = await hail.press("j", "localhost/2");
  for (const typed of ["quit jjj", "second time", "third"]) {
    await hail.press("e", /editing \+5$/);
    await hail.press(ctrl("c"), /interrupted$/);
    hail.type(`${typed}\r`);
    await eventually(() => hail.screen() === before, hail.screen);
    expect(folder.read("api.toml")).toEndWith(`# ${typed}\n`);
  }
  await hail.press("k", "localhost/1");
});

test("an editor that is not installed is an error, and a workspace's own needs trust", async () => {
  const files = { "api.toml": request("One", "localhost") };
  using missing = await tui(project(files), [], { env: { EDITOR: "no-such-editor" } });
  await missing.press("e", "cannot run no-such-editor");

  const folder = project({ ...files, "hail.toml": 'editor = "touch opened; true"' });
  using hail = await tui(folder);
  await hail.press("e", "touch opened");
  await hail.press("n", "it wants to:");
  expect(await Bun.file(folder.path("opened")).exists()).toBe(false);
});
