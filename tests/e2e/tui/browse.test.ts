import { expect, test } from "bun:test";
import { project } from "../../support/hail.ts";
import { recorder } from "../../support/recorder.ts";
import { terminal } from "../../support/terminal.ts";
import { BACK_TAB, ctrl, DOWN, ENTER, ESC, PAGE_DOWN, request, TAB, tui } from "./session.ts";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];
const FILES = {
  "users.toml": METHODS.map((method) =>
    request(`${method.toLowerCase()} user`, `localhost/u/${method}`, `method = "${method}"`),
  ).join(""),
  "shop/orders.http": "### List orders\nGET http://localhost/orders\n",
};

test("the sidebar is a tree with a colour for each method, and it folds", async () => {
  using hail = await tui(project(FILES));
  await hail.see("http://localhost/orders");
  const colors = ["GET   get", "POST  post", "PUT   put", "PATCH patch", "DEL   delete"].map((row) =>
    hail.cell(row).getFgColor(),
  );
  expect(colors).toEqual([2, 3, 4, 6, 1]);
  expect(await hail.press("h", "▸ shop/orders")).not.toContain("List orders");
  await hail.press("l", "List orders");
  await hail.press("G", "localhost/u/DELETE");
  await hail.press("k", "localhost/u/PATCH");
  expect(await hail.press("-", "▸ users")).not.toContain("get user");
});

test("/ filters as you type, Enter selects and Esc clears", async () => {
  using hail = await tui(project(FILES));
  expect(await hail.press("/patch", "1/6")).not.toContain("List orders");
  await hail.press(ENTER, "Enter send");
  await hail.see("localhost/u/PATCH");
  await hail.escape("Enter send");
  hail.type(ESC);
  expect(await hail.see("List orders")).toContain("localhost/u/PATCH");
  await hail.press("/zzz", "Nothing matches");
  await hail.escape("Nothing matches");
  // From the request pane too, where the letters would otherwise be commands. Each filter starts afresh.
  await hail.press(`/patch${ENTER}/orders${ENTER}`, /─ List orders.*─ \/orders ─/s);
});

test("a long list scrolls with the cursor", async () => {
  const many = Array.from({ length: 300 }, (_, at) => request(`item ${at}`, `localhost/${at}`)).join("");
  using hail = await tui(project({ "many.toml": many }));
  await hail.press(PAGE_DOWN + PAGE_DOWN, "GET   item 50");
  expect(await hail.press("G", "localhost/299")).toContain("GET   item 298");
  await hail.press(`g${DOWN}`, "localhost/0");
});

test("a broken file shows its error, and comes back when it is mended", async () => {
  const folder = project({
    "bad.toml": '[[requests]]\nurl = "oops\n',
    "good.toml": request("Fine", "localhost"),
  });
  using hail = await tui(folder);
  await hail.see("✗ bad invalid TOML");
  await hail.press("g", "bad.toml:2:");
  folder.write("bad.toml", request("Mended", "localhost"));
  await hail.see("Mended");
});

test("files reload when they change, and the selection stays", async () => {
  const folder = project({ "api.toml": request("One", "localhost/1") + request("Two", "localhost/2") });
  using hail = await tui(folder);
  await hail.press("j", "localhost/2");
  folder.write(
    "api.toml",
    request("Zero", "localhost/0") + request("One", "localhost/1") + request("Two", "localhost/two"),
  );
  await hail.see("localhost/two");
  const whole = folder.read("api.toml");
  folder.write("api.toml", `${whole}oops`);
  await hail.see("invalid TOML");
  folder.write("api.toml", whole);
  await hail.see("localhost/two");
  folder.write("new/deep/more.http", "### Arrived\nGET http://localhost\n");
  expect(await hail.see("Arrived")).toContain("localhost/two");
});

test("a preview fills in variables, masks secrets, marks what is missing and runs nothing", async () => {
  const folder = project({
    "api.toml": `[variables]\nhost = "example.test"\napi_key = "s3cr3t-value"\nnow = "$(touch ran)"\n${request(
      "Look",
      "http://{{host}}/{{nowhere}}",
      'params = { at = "{{now}}" }\nheaders = { X-Copy = "{{api_key}}" }\nauth = { type = "basic", username = "me", password = "pw" }',
    )}`,
  });
  using hail = await tui(folder, ["--trust"]);
  const screen = await hail.see("http://example.test/{{nowhere}}");
  for (const text of ["at = $(touch ran)", "X-Copy: ****", "password: ****", "missing: nowhere"])
    expect(screen).toContain(text);
  expect(hail.cell("{{nowhere}}").getFgColor()).toBe(1);
  expect(hail.raw()).not.toContain("s3cr3t");
  expect(await Bun.file(folder.path("ran")).exists()).toBe(false);
});

test("Tab, Shift+Tab and the mouse move the focus", async () => {
  using server = await recorder(() => ({
    body: Array.from({ length: 99 }, (_, at) => `row-${at}.`).join("\n"),
  }));
  using hail = await tui(project({ "api.toml": request("One", "localhost/1") + request("Two", server.url) }));
  await hail.press(TAB, "i edit");
  await hail.press(TAB, "J JMESPath");
  await hail.press(BACK_TAB, "i edit");
  hail.click("Two");
  await hail.see("/ filter");
  await hail.press("r", "row-0.");
  hail.wheelDown("row-5.");
  expect(await hail.gone("row-2.")).toContain("row-3.");
  hail.click("Timings");
  await hail.see("Waiting");
});

test("help is searchable, and the palette runs a command", async () => {
  using server = await recorder();
  using hail = await tui(project({ "api.toml": request("One", server.url) }));
  await hail.press("?", "Filter the requests");
  hail.type("curl");
  expect(await hail.gone("Filter the requests")).toMatch(/y +Copy the request as curl/);
  await hail.escape("Help");
  await hail.press(`${ctrl("p")}send the req${ENTER}`, "200 OK");
  expect(server.seen).toHaveLength(1);
});

test("the config rebinds keys, the hints follow, and a mistake in it is reported", async () => {
  using server = await recorder();
  const folder = project({ "api.toml": request("One", server.url) });
  await Bun.write(`${folder.home}/config.toml`, '[keys]\nsend = ["x", "Ctrl+G"]\nquitt = "Q"\n');
  using hail = await tui(folder);
  await hail.see('no action "quitt"; did you mean "quit"?');
  await hail.press("r", "x send");
  await hail.press(ctrl("g"), "200 OK");
  expect(server.seen).toHaveLength(1);
});

test("an empty folder shows how to begin", async () => {
  const folder = project();
  using hail = await tui(folder);
  expect(await hail.see("No requests in this folder yet")).toContain("hail init");
  folder.write("first.toml", request("First", "localhost"));
  await hail.see("GET   First");
});

test.each([
  [[], {}, true],
  [["--plain"], {}, false],
  [[], { HAIL_MODE: "plain" }, false],
  [["--tui"], { HAIL_MODE: "plain" }, true],
  [[], { TERM: "dumb" }, false],
])("with %j and %j, the TUI opens: %p", async (args, env, opens) => {
  using hail = terminal(project(FILES), args, { env });
  await hail.see("List orders");
  expect(hail.xterm.buffer.active.type).toBe(opens ? "alternate" : "normal");
});

test("without a terminal the default is plain, and --tui is an error", async () => {
  const folder = project(FILES);
  expect((await folder.run([])).stdout).toContain("List orders");
  expect(await folder.run(["--tui"])).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining("needs a terminal"),
  });
});

test("a request named on the command line is selected and sent", async () => {
  using server = await recorder(({ target }) => ({ body: `answer to ${target}` }));
  const folder = project({
    "api.toml": request("One", `${server.url}/1`) + request("Two", `${server.url}/2`),
  });
  using named = await tui(folder, ["run", "api.toml", "Two", "--tui"]);
  await named.see("answer to /2");
  using typed = await tui(folder, [`${server.url}/typed`, "--tui"]);
  expect(await typed.see("answer to /typed")).toContain("unsaved");
  expect(server.seen.map(({ target }) => target)).toEqual(["/2", "/typed"]);
});

test("hail demo opens the TUI", async () => {
  using hail = await tui(project(), ["demo"]);
  await hail.press("r", "200 OK");
  hail.type("q");
  expect(await hail.exited()).toBe(0);
});
