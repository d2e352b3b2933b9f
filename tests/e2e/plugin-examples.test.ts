import { expect, test } from "bun:test";
import { createHmac } from "node:crypto";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { BINARY, project, ROOT } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const example = (name: string) => ["--plugin", join(ROOT, "docs/examples", `${name}.ts`)];
const hmac = (text: string) => createHmac("sha256", "s3cret").update(text).digest("hex");

test("hmac signs the time, the request line and the body", async () => {
  using server = await recorder();
  const auth = 'auth = { type = "hmac", keyId = "shop", secret = "s3cret" }';
  const work = project({
    "api.toml": `method = "PUT"\nurl = "${server.url}/a b?c"\nbodyFile = "b.txt"\n${auth}`,
    "b.txt": "é",
  });
  await work.run(["run", "api.toml", ...example("hmac")]);
  expect(server.last.header("authorization")).toBe(
    `HMAC shop:${hmac(`${server.last.header("x-timestamp")}\nPUT /a%20b?c\né`)}`,
  );
});

test.each([
  ["s3cret", 0, "welcome"],
  ["wrong", 1, "who?"],
])("challenge answers a 401 once, with the secret %s", async (secret, code, stdout) => {
  using server = await recorder((seen) =>
    seen.header("authorization") === `Challenge nonce="n1", proof="${hmac("n1")}"`
      ? { body: "welcome" }
      : { status: 401, headers: { "WWW-Authenticate": 'Challenge nonce="n1"' }, body: "who?" },
  );
  const work = project({
    "api.toml": `url = "${server.url}"\nauth = { type = "challenge", secret = "${secret}" }`,
  });
  expect(await work.run(["run", "api.toml", ...example("challenge")])).toMatchObject({ code, stdout });
  expect(server.seen.length).toBe(2);
});

test("password-store asks the CLI when sending and not when looking, and masks what it gave", async () => {
  using server = await recorder();
  const work = project({
    "bin/pass": `#!/bin/sh\n: > asked\n[ "$*" = "show -- work/api" ] && printf 'hunter22\\nuser: ann\\n' && exit\necho "not in the store" >&2; exit 1`,
    "api.toml": `url = "${server.url}"\nheaders = { X-Word = "{{pass.work/api}}" }`,
  });
  chmodSync(work.path("bin/pass"), 0o755);
  const run = (...args: string[]) =>
    work.run([...args, ...example("password-store")], { env: { PATH: work.path("bin") } });
  expect([(await run("vars", "api.toml")).code, existsSync(work.path("asked"))]).toEqual([0, false]);
  const { stderr } = await run("run", "api.toml", "-v");
  expect([server.last.header("x-word"), stderr]).toEqual([
    "hunter22",
    expect.stringContaining("X-Word: ****"),
  ]);
  const missing = await run(`${server.url}/{{pass.other}}`);
  expect([missing.code, missing.stderr]).toEqual([2, expect.stringContaining("not in the store")]);
});

test("table lines up a list of objects", async () => {
  using server = await recorder(() => ({
    body: '[{"id":9007199254740993,"name":"東京"},{"id":2,"name":"a\\n\\u001b[2J","tags":["x"]}]',
  }));
  const { stdout } = await project().run([server.url, "--renderer", "table", ...example("table")]);
  expect(stdout).toBe(
    'id                name    tags\n9007199254740993  東京\n2                 a ␛[2J  ["x"]\n',
  );
});

test("the tutorial can be followed with only the binary on PATH", async () => {
  const read = (name: string) => readFileSync(join(ROOT, "docs", name), "utf8");
  const tutorial = read("plugins.md").split(/^## /m)[1];
  const work = project();
  const outputs: string[] = [];
  for (const [, file, text] of tutorial.matchAll(/(?:`(\S+)`:\n\n)?```\w+\n(.*?)```/gs)) {
    if (file) work.write(file, text);
    for (const line of file ? [] : text.trim().split("\n")) {
      const { code, stdout } = await work.run(line.split(" ").slice(1), { env: { PATH: dirname(BINARY) } });
      expect([line, code]).toEqual([line, 0]);
      outputs.push(stdout);
    }
  }
  expect(outputs.join("")).toMatch(/Authorization: HMAC shop:[\da-f]{64}\n/);
  expect(outputs.at(-1)).toContain("Authorization: HMAC ****");
  expect(read("examples/hmac.ts")).toEndWith(work.read("hmac/index.ts"));
});
