import { describe, expect, test } from "bun:test";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { freePort } from "../support/servers.ts";
import { terminal } from "../support/terminal.ts";

/** `top` is line 2, and `keys` is line 5. */
const plugin = (keys: string, top = "") =>
  `import { definePlugin } from "hail/plugin";\n${top}\nexport default definePlugin({\n  name: "mine",\n  ${keys}\n});`;

function run(url: string, code: string | Buffer, flags: string[] = [], env = {}) {
  const work = project({
    "a (b)/p.ts": code,
    "api.toml": `url = "${url}"\nauth = { type = "${/\bauth:/.test(`${code}`) ? "mine" : "none"}" }`,
  });
  return work.run(["run", "api.toml", "--plugin", "a (b)/p.ts", ...flags], { env });
}

describe("a plugin's failure names its file, line and hook, and nothing is sent", () => {
  const fails = async (code: string | Buffer, message: string, place: string, env = {}) => {
    using server = await recorder();
    const result = await run(server.url, code, [], env);
    expect([result.code, result.stdout, server.seen]).toEqual([2, "", []]);
    expect(result.stderr).toContain(message);
    expect(result.stderr).toContain(`a (b)/p.ts${place}`);
  };

  test.each([
    ["preRequest() { const = 1 }", "failed in loading"],
    ['auth: { mine() { throw new Error("boom") } }', 'plugin "mine" failed in auth: boom'],
    ['preRequest() { throw "a string" }', "failed in preRequest: a string"],
    [
      'preRequest: () => new Promise(() => setTimeout(() => { throw new Error("stray") }))',
      '"mine" failed in preRequest: stray',
    ],
    [
      'preRequest: () => new Promise(() => void Promise.reject("stray"))',
      '"mine" failed in preRequest: stray',
    ],
    ["preRequest: (request) => request.clone()", "failed in preRequest: it must change the request"],
    ['preRequest(request) { request.url = "/a" }', "failed in preRequest: request.url must be a URL"],
    ["auth: { mine() {} }", "failed in auth: it must return the response"],
    ["auth: { mine: (_, send) => send() }", "failed in auth: send() needs the request"],
    ["auth: { mine: {} }", "has no function at auth.mine"],
    ["prerequest() {}", 'did you mean "preRequest"?'],
  ])("%s", (keys, message) => fails(plugin(keys), message, ":5:"));

  test.each([
    ['import "./gone.ts";', "Cannot find module"],
    ['import { nothing } from "hail/plugin"; nothing();', "'nothing' not found"],
    ['await 0; throw new Error("late");', "failed in loading: late"],
  ])("%s", (top, message) => fails(plugin("", top), message, ":2:"));

  test("a legacy code page", () =>
    fails(Buffer.from(plugin("", 'const word = "café";'), "latin1"), "save it as UTF-8", ":2:"));

  test("no default export", () => fails(plugin("").replace("export default ", ""), "export default", ":3:"));

  test.each([
    [plugin("auth: { mine: () => new Promise(() => {}) }"), "auth", ":5:"],
    [plugin("async preRequest() { while (true) {} }"), "preRequest", ":5:"],
    [plugin("", "while (true) {}"), "loading", ""],
  ])("one that never returns (%#)", (code, hook, place) =>
    fails(code, `failed in ${hook}: it timed out after 1 s`, place, { HAIL_PLUGIN_TIMEOUT: "1" }),
  );
});

test("a network error that passes through send is not the plugin's", async () => {
  const { code, stderr } = await run(
    `http://127.0.0.1:${freePort()}`,
    plugin("auth: { mine: (request, send) => send(request) }"),
  );
  expect(code).toBe(1);
  expect(stderr).toMatch(/refused/);
  expect(stderr).not.toMatch(/plugin|p\.ts/);
});

test("a scheme that has failed can no longer send", async () => {
  using server = await recorder();
  const work = project({
    "p.ts": plugin(
      `auth: {
        first(request, send) { late = () => send(request); throw new Error("no"); },
        async second(request, send) { late(); await Bun.sleep(20); return send(request); },
      }`,
      "let late;",
    ),
    "api.toml": ["first", "second"]
      .map((type) => `[[requests]]\nurl = "${server.url}/${type}"\nauth.type = "${type}"\n`)
      .join(""),
  });
  await work.run(["test", "api.toml", "--plugin", "p.ts"]);
  expect(server.seen.map((seen) => seen.target)).toEqual(["/second"]);
});

test("an error in a query or a class's method is the plugin's too", async () => {
  using server = await recorder();
  const query = plugin('queries: { odd: { compile: () => ({ run() { throw new Error("no") } }) } }');
  const renderer = plugin('renderer: new (class { name = "c"; render() { throw new Error("no") } })()');
  const host =
    'commands: { ask: { summary: "", run: async (_, app) => (await app.plugins.query("odd:x")).run() } },';
  const work = project({ "q.ts": query.replace("queries:", `${host} queries:`) });
  expect((await work.run(["ask", "--plugin", "q.ts"])).stderr).toContain('"mine" failed in queries.odd: no');
  expect((await run(server.url, renderer, ["--renderer", "c"])).stderr).toContain(
    '"mine" failed in renderer: no',
  );
});

test("console.log stays out of the body, except from a renderer", async () => {
  using server = await recorder();
  const code = plugin(
    `async preRequest() { await Bun.sleep(1); console.log("hook", 1); console.table([{ cell: 2 }]); },
    renderer: { name: "loud", async render(app) {
      for await (const event of app.events) if (event.type === "response") console.log("shown");
    } }`,
    'console.info("loaded");',
  );
  const stderr = expect.stringMatching(/^loaded\nhook 1\n.*cell/s);
  expect(await run(server.url, code)).toMatchObject({ stdout: "ok", stderr });
  expect(await run(server.url, code, ["--renderer", "loud"])).toMatchObject({ stdout: "shown\n", stderr });
});

test("in the TUI, a workspace plugin's output and crashes go to the log, and the screen stays whole", async () => {
  using server = await recorder(() => ({ body: "the answer" }));
  const hook = `preRequest() {
    if (calls++ === 0) throw new Error("boom");
    console.log("\\x1b[2Jchatter");
    setTimeout(() => { throw new Error("stray") });
  }`;
  const work = project({
    "hail.toml": 'plugins = ["p.ts"]',
    "p.ts": plugin(hook, "let calls = 0;"),
    "api.toml": `url = "${server.url}"`,
  });
  using screen = terminal(work, ["--trust"]);
  await screen.see("to send this request");
  screen.type("r");
  await screen.see('plugin "mine" failed in preRequest: boom');
  screen.type("r");
  await screen.see("the answer");
  await screen.see("stray");
  screen.type("!");
  await screen.see('plugin "mine" failed in preRequest: stray');
  expect(await screen.see("␛[2Jchatter")).toStartWith("╭");
  expect(screen.raw()).not.toContain("\x1b[2Jchatter");
});

test("-v lists the plugins that touched the request", async () => {
  using server = await recorder();
  const code = plugin(
    "preRequest() {}, postResponse() {}, variableSource() {}, auth: { mine: (request, send) => send(request) }",
  );
  const { stderr } = await run(server.url, code, ["-v"]);
  expect(stderr).toContain("* plugins: mine (preRequest), mine (auth), mine (postResponse)\n");
});

test("a folder plugin uses its own node_modules, and CommonJS and top-level await load", async () => {
  using server = await recorder();
  const sets = (name: string, value: string) =>
    `{ name: "${name}", preRequest: (r) => r.headers.set("X-${name}", ${value}) }`;
  const work = project({
    "a/index.ts": `import word from "word"; export default ${sets("a", "word")}`,
    "a/node_modules/word/package.json": '{ "name": "word", "main": "lib.js" }',
    "a/node_modules/word/lib.js": 'module.exports = "packaged"',
    "b.js": `module.exports = ${sets("b", '"common"')}`,
    "c.ts": `const word = await "awaited"; export default ${sets("c", "word")}`,
  });
  await work.run([server.url, ...["a", "b.js", "c.ts"].flatMap((path) => ["--plugin", path])]);
  expect(["a", "b", "c"].map((name) => server.last.header(`x-${name}`))).toEqual([
    "packaged",
    "common",
    "awaited",
  ]);
});
