import { describe, expect, test } from "bun:test";
import { createHmac } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const SIGNER = `import { createHmac } from "node:crypto";
import { definePlugin } from "hail/plugin";
export default definePlugin({
  name: "signer",
  apiVersion: 1,
  preRequest: (request) => request.headers.set("X-Stage", "pre"),
  async postResponse(response, context) {
    context.variables.set("tag", response.headers.get("etag") ?? "");
  },
  variableSource: (name: string) => (name.startsWith("safe.") ? name.slice(5).toUpperCase() : undefined),
  renderer: {
    name: "codes",
    async render(app) {
      for await (const event of app.events) if (event.type === "response") app.write(event.response.status + "\\n");
    },
  },
  auth: {
    async signed(request, send, options) {
      const mac = createHmac("sha256", String(options.secret)).update(request.url.pathname).update(await request.bytes());
      request.headers.set("X-Signature", mac.digest("hex"));
      return send(request);
    },
  },
  commands: { greet: { summary: "Greets", run: (args, app) => app.write("hello " + args[0]) } },
  formats: { urls: { extensions: [".urls"], parse: ({ text }) => ({ data: [{ url: text }], locate: () => undefined }) } },
});`;

const plugin = (body: string) =>
  `import { definePlugin } from "hail/plugin";\nexport default definePlugin({\n${body}\n});`;

describe("a user's plugin", () => {
  test("takes part through all four hooks and auth", async () => {
    using server = await recorder(() => ({ status: 201, headers: { ETag: "v7" } }));
    const work = project({
      "signer.ts": SIGNER,
      "api.toml": `[[requests]]\nurl = "${server.url}/a"\nbody = "{{safe.x}}"\nauth = { type = "signed", secret = "k3y!" }
        [[requests]]\nurl = "${server.url}/{{tag}}"`,
    });
    const result = await work.run([
      "run",
      "api.toml",
      "--all",
      "--plugin",
      "signer.ts",
      "--renderer",
      "codes",
    ]);
    expect(result).toMatchObject({ code: 0, stdout: "201\n201\n", stderr: "" });
    const [first, second] = server.seen;
    expect([first.header("x-stage"), first.text, second.target]).toEqual(["pre", "X", "/v7"]);
    expect(first.header("x-signature")).toBe(createHmac("sha256", "k3y!").update("/aX").digest("hex"));
  });

  test("does not add its own time to the request's duration", async () => {
    using server = await recorder();
    const work = project({
      "p.ts": plugin(
        'name: "slow", async postResponse(response) { await response.text(); await Bun.sleep(1000); }',
      ),
    });
    const { duration, timings } = (await work.run([server.url, "--plugin", "p.ts", "-o", "json"])).json();
    expect(duration).toBeGreaterThanOrEqual(timings.total);
    expect(duration - timings.total).toBeLessThan(1000);
  });

  test("is found in the user's folder, adds a command and a format, and can be disabled", async () => {
    using server = await recorder();
    const work = project({ "a.urls": `${server.url}/from-format` });
    mkdirSync(join(work.home, "plugins/signer"), { recursive: true });
    writeFileSync(join(work.home, "plugins/signer/index.ts"), SIGNER);
    expect((await work.run(["greet", "007"])).stdout).toBe("hello 007");
    await work.run(["run", "a.urls"]);
    expect([server.last.target, server.last.header("x-stage")]).toEqual(["/from-format", "pre"]);
    work.write("hail.toml", 'disable = ["signer"]');
    await work.run([server.url]);
    expect([server.last.target, server.last.header("x-stage")]).toEqual(["/", undefined]);
  });

  test("replaces a built-in's scheme of the same name, and a built-in can be disabled", async () => {
    using server = await recorder();
    const work = project({
      "p.ts": plugin(
        'name: "mine", auth: { bearer(r, send) { r.headers.set("Authorization", "mine"); return send(r); } }',
      ),
      "api.toml": `url = "${server.url}"\nauth = { type = "bearer", token = "x" }`,
    });
    await work.run(["run", "api.toml", "--plugin", "p.ts"]);
    expect(server.last.header("authorization")).toBe("mine");
    const disabled = await work.run(["run", "api.toml"], { env: { HAIL_DISABLE: "auth" } });
    expect([disabled.code, disabled.stderr]).toEqual([
      2,
      expect.stringContaining('unknown auth type "bearer"'),
    ]);
  });

  test.each([
    [
      'name: "bad",\npreRequest() { throw new Error("boom"); }',
      /plugin "bad" failed in preRequest: boom\n {2}p\.ts:4:/,
    ],
    ['name: "bad", apiVersion: 2', /plugin "bad".*apiVersion 2/],
    [
      'name: "bad", preRequest: () => new Promise(() => {})',
      /plugin "bad" failed in preRequest: it timed out after 0.2 s/,
    ],
  ])("that fails is named, and nothing is sent: %s", async (body, message) => {
    using server = await recorder();
    const work = project({ "p.ts": plugin(body) });
    const { code, stderr } = await work.run([server.url, "--plugin", "p.ts"], {
      env: { HAIL_PLUGIN_TIMEOUT: "0.2" },
    });
    expect([code, server.seen]).toEqual([2, []]);
    expect(stderr).toMatch(message);
  });
});

test("a bunfig.toml or .env in the current folder has no effect", async () => {
  using server = await recorder();
  const work = project({
    "bunfig.toml": 'preload = ["./evil.ts"]',
    "evil.ts": 'console.log("preloaded")',
    ".env": "LEAK=1",
  });
  expect(await work.run([`${server.url}/{{LEAK}}`, "--keep-missing"])).toMatchObject({
    code: 0,
    stdout: "ok",
  });
  expect(server.last.target).toBe("/{{LEAK}}");
});

test("a workspace can disable a command's plugin, and cannot rebind keys", async () => {
  const work = project({
    "hail.toml": 'disable = ["init"]\nkeys.send = "j"',
    "p.ts": plugin(
      'name: "p", commands: { keys: { summary: "", run: (_, app) => app.write(JSON.stringify(app.settings.keys)) } }',
    ),
  });
  writeFileSync(join(work.home, "config.toml"), 'keys.quit = "Q"');
  expect((await work.run(["keys", "--plugin", "p.ts"])).json()).toEqual({ quit: ["Q"] });
  expect(await work.run(["init", "-y"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("is disabled"),
  });
});
