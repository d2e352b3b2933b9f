import { describe, expect, test } from "bun:test";
import { parse } from "yaml";
import { project } from "../support/hail.ts";
import { type Reply, recorder } from "../support/recorder.ts";
import { terminal } from "../support/terminal.ts";

const JSON_TYPE = { "Content-Type": "application/json" };
const EXACT = '{"z":[9007199254740993, 2.50, 1e3],"10":{},"2":"東京","z":null}';
const GREEK = { headers: { "Content-Type": "text/plain; charset=windows-1253" }, body: Buffer.from([0xe1]) };

async function onTerminal(reply: Reply, args: string[] = [], env = {}) {
  using server = await recorder(() => reply);
  using screen = terminal(project(), [server.url, ...args], { env });
  await screen.exited();
  await screen.see(/\d+ B|kB/);
  await new Promise((resolve) => screen.xterm.write("", resolve));
  return { text: screen.screen(), raw: screen.raw() };
}

async function piped(reply: Reply, args: string[] = [], env = {}) {
  using server = await recorder(() => reply);
  return await project().run([server.url, ...args], { env });
}

describe("on a terminal", () => {
  test("a status line, then JSON indented with its digits, order and duplicate keys", async () => {
    const { text, raw } = await onTerminal({ headers: JSON_TYPE, body: EXACT });
    expect(text).toMatch(/^200 OK {2}[\d.]+ m?s {2}\d+ B\n/);
    expect(text.split("\n").slice(1).join("\n")).toBe(
      '{\n  "z": [\n    9007199254740993,\n    2.50,\n    1e3\n  ],\n  "10": {},\n  "2": "東京",\n  "z": null\n}',
    );
    expect(raw).toContain('\x1b[34m"z"');
  });

  test("NO_COLOR holds", async () => {
    expect((await onTerminal({ headers: JSON_TYPE, body: EXACT }, [], { NO_COLOR: "1" })).raw).not.toContain(
      "\x1b",
    );
  });

  test("control characters are shown, never obeyed", async () => {
    const { text, raw } = await onTerminal(
      { headers: { "X-Evil": "\x1b]0;title\x07" }, body: "a\x1b[2Jb\rc\u009bd" },
      ["-f"],
    );
    expect(text).toContain("X-Evil: ␛]0;title␇");
    expect(text).toEndWith("a␛[2Jb␍c\\u009bd");
    expect(raw).not.toMatch(/\x1b\]|\[2J\x1b|\x07/);
  });

  test("a charset is decoded, text that only claims to be JSON is left alone, and binary is described", async () => {
    expect((await onTerminal(GREEK)).text).toEndWith("\nα");
    expect((await onTerminal({ headers: JSON_TYPE, body: "[error] not, json" })).text).toEndWith(
      "\n[error] not, json",
    );
    expect(
      (await onTerminal({ headers: { "Content-Type": "image/png" }, body: Buffer.alloc(2000) })).text,
    ).toContain("binary body: image/png, 2.0 kB");
  });

  test("a download shows progress, then where it went", async () => {
    const { promise: seen, resolve } = Promise.withResolvers<void>();
    using server = await recorder(async (_, socket) => {
      socket.write("HTTP/1.1 200 OK\r\nContent-Length: 9000\r\n\r\n");
      let sent = 0;
      const timer = setInterval(() => socket.write("x", () => sent++), 20);
      await seen.then(() => clearInterval(timer)).then(() => Bun.sleep(50));
      socket.write("x".repeat(9000 - sent));
      return undefined;
    });
    using screen = terminal(project(), [server.url, "-s", "out"]);
    await screen.see(/↓ ░+ \d+% {2}\d+ B of 9.0 kB/).then(() => resolve());
    expect(await screen.see("Saved 9.0 kB to out")).not.toContain("↓");
  });

  test("with no name given, a picker chooses the request", async () => {
    using server = await recorder();
    const work = project({
      "api.toml": ["One", "Two"]
        .map((name) => `[[requests]]\nname = "${name}"\nurl = "${server.url}/${name}"\n`)
        .join(""),
    });
    using screen = terminal(work, ["run", "api.toml"]);
    await screen.see("2. Two");
    screen.type("two\r");
    expect([await screen.exited(), server.seen.map(({ target }) => target)]).toEqual([0, ["/Two"]]);
  });
});

describe("piped", () => {
  test("stdout is the body's bytes, and -v goes to stderr, masked", async () => {
    expect((await piped(GREEK)).bytes).toEqual(GREEK.body);
    const { stdout, stderr } = await piped({ headers: { "Set-Cookie": "sid=s3ss10n" }, body: EXACT }, [
      "-v",
      "-H",
      "Authorization: Bearer hunter22",
    ]);
    expect(stdout).toBe(EXACT);
    expect(stderr).toMatch(
      /^> GET http.*> Authorization: Bearer \*{4}\n.*< HTTP\/1.1 200 OK\n.*< Set-Cookie: sid=\*{4}\n.*first byte/s,
    );
  });

  test("bytes arrive before the body has ended", async () => {
    using server = await recorder((_, socket) => void socket.write("HTTP/1.1 200 OK\r\n\r\nfirst"));
    const child = project().spawn([server.url]);
    const { value } = await child.stdout.getReader().read();
    child.kill();
    expect(Buffer.from(value).toString()).toBe("first");
  });

  test("FORCE_COLOR asks for the terminal's look", async () => {
    expect((await piped({ json: { a: 1 } }, [], { FORCE_COLOR: "1" })).stdout).toBe(
      '{\n  \x1b[34m"a"\x1b[39m: \x1b[33m1\x1b[39m\n}\n',
    );
  });

  test("-o json holds JSON as JSON, text as a string and bytes as base64", async () => {
    const result = await piped({ headers: { ...JSON_TYPE, "X-Two": ["a", "b"] }, body: EXACT }, [
      "-o",
      "json",
    ]);
    expect(result.stdout).toContain(`"body":${EXACT.replaceAll(" ", "")},`);
    expect(result.json()).toMatchObject({
      name: expect.stringContaining("GET http"),
      request: { method: "GET", headers: { accept: "*/*" } },
      status: 200,
      statusText: "OK",
      headers: { "x-two": "a, b" },
      duration: expect.any(Number),
      timings: { total: expect.any(Number) },
      assertions: [],
    });
    expect((await piped(GREEK, ["-o", "json"])).json().body).toBe("α");
    expect((await piped({ body: Buffer.from([0, 255]) }, ["-ojson"])).json()).toMatchObject({
      body: "AP8=",
      bodyEncoding: "base64",
    });
  });

  test("-o yaml keeps digits and types", async () => {
    const { stdout } = await piped(
      { headers: JSON_TYPE, body: '{"n":9007199254740993,"f":2.50,"s":"007","t":"true","m":"a\\nb"}' },
      ["--output=yaml"],
    );
    expect(stdout).toContain("  n: 9007199254740993\n  f: 2.50\n");
    expect(parse(stdout).body).toMatchObject({ s: "007", t: "true", m: "a\nb" });
    expect(stdout).toEndWith("\nassertions: []\n");
  });

  test("-o yaml refuses JSON that is nested past the limit, and counts no brackets in strings", async () => {
    const yaml = (body: string) => piped({ headers: JSON_TYPE, body }, ["--output=yaml"]);
    const deep = "[".repeat(1001) + "]".repeat(1001);
    expect(await yaml(deep)).toMatchObject({ code: 1, stderr: expect.stringContaining("limit of 1,000") });
    expect(parse((await yaml(JSON.stringify([`"${deep}`]))).stdout).body).toEqual([`"${deep}`]);
  });
});
