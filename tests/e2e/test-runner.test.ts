import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { BINARY, eventually, project } from "../support/hail.ts";
import { formsOf, notesApi, notesFlow, PASSWORD, reply, request, TOKEN } from "../support/notes-api.ts";
import { recorder } from "../support/recorder.ts";
import { terminal } from "../support/terminal.ts";

const outcomes = (report: { results: { name: string; outcome: string }[] }) =>
  report.results.map(({ name, outcome }) => `${name} ${outcome}`);

describe("results", () => {
  test("a login, create, read and delete flow passes, and leaves nothing behind", async () => {
    using server = await notesApi();
    const { run, home } = project({ "api.toml": notesFlow(server.url) });
    const { code, stdout, stderr } = await run(["test"]);
    expect([code, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(/^api.toml\n {2}✓ Login {2}200 .*✓ Gone {2}404 .*\n5 passed, 0 failed {2}1 file/s);
    expect(readdirSync(home)).toEqual([]);
  });

  test("a broken login is one failure, shown in full, and what needed its token is skipped", async () => {
    using server = await notesApi();
    const { code, stdout } = await project({ "api.toml": notesFlow(server.url, "wrong-one") }).run(["test"]);
    expect(code).toBe(1);
    for (const text of [
      "FAIL api.toml › Login",
      "the server answered 401",
      "api.toml:3:",
      '{"error":"wrong login"}',
      'it needs token from "Login"',
      "0 passed, 1 failed, 4 skipped",
    ])
      expect(stdout).toContain(text);
  });

  test("reads no saved values or cookies, and each file has its own", async () => {
    using server = await recorder(() => ({ json: { id: 1 }, headers: { "Set-Cookie": "sid=abcd" } }));
    const { run } = project({
      "a.toml":
        request("Set", server.url, { extract: { id: "id" } }) + request("Use", `${server.url}/{{id}}`),
      "b.toml": request("Plain", server.url) + request("Needs", `${server.url}/{{id}}`),
    });
    await run(["run", "a.toml", "Set"]);
    const { code, json } = await run(["test", "-o", "json"]);
    expect([code, outcomes(json())]).toEqual([
      2,
      ["Set passed", "Use passed", "Plain passed", "Needs error"],
    ]);
    expect(server.seen.slice(1).map(({ header }) => header("cookie"))).toEqual([
      undefined,
      "sid=abcd",
      undefined,
    ]);
    expect((await run(["history", "-o", "json"])).json()).toHaveLength(1);
  });

  test("a broken file is reported and hides no other", async () => {
    using server = await recorder();
    const { run } = project({ "a.toml": "[[requests]]\nurl = \n", "b.toml": request("Fine", server.url) });
    const { code, stdout } = await run(["test"]);
    expect(code).toBe(2);
    expect(stdout).toMatch(/✓ Fine.*a.toml:2:.*1 passed, 1 failed/s);
  });

  test("a folder with its own hail.toml uses its own variables", async () => {
    using server = await recorder();
    const files = (folder: string) => ({
      [`${folder}/hail.toml`]: `[variables]\nv = "${folder}"`,
      [`${folder}/api.toml`]: request("A", `${server.url}/{{v}}`),
    });
    expect((await project({ ...files("one"), ...files("two") }).run(["test", ".", "two"])).code).toBe(0);
    expect(server.seen.map(({ target }) => target)).toEqual(["/one", "/two"]);
  });

  test("a closed pipe does not turn a failure into success", async () => {
    // Only the first request is answered, so the closed pipe is what ends the run.
    using server = await recorder(() => (server.seen.length === 1 ? { status: 500 } : undefined));
    const { dir, env, read } = project({ "api.toml": request("A", server.url).repeat(3) });
    const script =
      '{ while ! [ -e closed ]; do sleep 0.01; done; "$0" test --junit r.xml; echo $? >code; } | { exec <&-; touch closed; }';
    await Bun.spawn(["sh", "-c", script, BINARY], { cwd: dir, env, stderr: "ignore" }).exited;
    expect(read("code")).toBe("1\n");
    expect(read("r.xml")).toContain('tests="3" failures="1" errors="0" skipped="2"');
  });
});

describe("choosing", () => {
  const files = (url: string) => ({
    "hail.toml": '[defaults]\ntags = ["all"]',
    "a.toml": `[defaults]\ntags = ["users"]\n${request("List (v2)", url, { tags: ["smoke"] })}${request("Slow", url, { tags: ["slow"] })}`,
    "b.toml": request("Setup", url) + request("Pay", url, { tags: ["smoke"], dependsOn: ["Setup"] }),
  });

  test.each([
    ["--tag smoke", "List (v2),Pay", 3],
    ["--tag users --tag !slow", "List (v2)", 1],
    ["--tag all", "List (v2),Slow,Setup,Pay", 4],
    ["--grep ^s", "Slow,Setup", 2],
    ["--grep (v2", "List (v2)", 1],
    ["--shard 1/2", "List (v2),Slow", 2],
    ["b.toml a.toml --shard 2/2", "Setup,Pay", 2],
    ["--shard 3/3", "", 0],
  ])("%s", async (flags, names, sent) => {
    using server = await recorder();
    const { code, json } = await project(files(server.url)).run(["test", "-o", "json", ...flags.split(" ")]);
    expect([
      code,
      json()
        .results.map(({ name }) => name)
        .join(),
      server.seen.length,
    ]).toEqual([0, names, sent]);
  });

  test.each([
    ["--tag none", "the tags in use: slow, smoke, users"],
    ["empty", "no requests found in empty"],
    ["a.toml missing", "no such file"],
    ["--shard 0/2", "not a shard"],
    ["--jobs 0", "--jobs"],
    ["--junit a.toml/r.xml", "cannot write"],
  ])("%s is refused", async (flags, message) => {
    using server = await recorder();
    const { code, stderr } = await project({ ...files(server.url), "empty/.keep": "" }).run([
      "test",
      ...flags.split(" "),
    ]);
    expect(stderr).toContain(message);
    expect([code, server.seen.length]).toEqual([2, 0]);
  });

  test("a shard runs the dependencies that lie in another", async () => {
    using server = await notesApi();
    const keys = { dependsOn: ["a.toml#Login"], json: {}, auth: { type: "bearer", token: "{{token}}" } };
    const { run } = project({
      "a.toml": notesFlow(server.url),
      "b.toml": request("Create", `${server.url}/notes`, keys),
    });
    expect(outcomes((await run(["test", "--shard", "2/2", "-o", "json"])).json())).toEqual(["Create passed"]);
  });

  test("--bail sends nothing after the first failure", async () => {
    using server = await recorder(({ target }) => ({ status: target === "/bad" ? 500 : 200 }));
    const { run } = project({
      "a.toml": request("Bad", `${server.url}/bad`) + request("Next", server.url),
      "b.toml": request("Other", server.url),
    });
    const { code, json } = await run(["test", "--bail", "-o", "json"]);
    expect([code, server.seen.length, outcomes(json())]).toEqual([
      1,
      1,
      ["Bad failed", "Next skipped", "Other skipped"],
    ]);
  });
});

test("--jobs runs files side by side, each with its own variables and cookies", async () => {
  const bothArrived = Promise.withResolvers<void>();
  using server = await recorder(async ({ target, header }) => {
    if (server.seen.length === 2) bothArrived.resolve();
    await bothArrived.promise;
    return {
      headers: { "Set-Cookie": `who=${target.slice(1)}` },
      json: { target, cookie: header("cookie") },
    };
  });
  const file = (who: string) =>
    request("First", `${server.url}/${who}`, { extract: { path: "target" } }) +
    request("Second", `${server.url}{{path}}`, {
      assert: [`body.cookie == 'who=${who}'`, `body.target == '/${who}'`],
    });
  const { code, stdout } = await project({ "a.toml": file("a"), "b.toml": file("b") }).run([
    "test",
    "--jobs",
    "2",
  ]);
  expect(stdout).toMatch(/^([ab].toml\n {2}✓ First.*\n {2}✓ Second.*\n){2}\n4 passed/);
  expect(code).toBe(0);
});

test("--data runs once for each row, with -e coming first", async () => {
  using server = await recorder(({ text }) => ({ status: text.includes("$(") ? 500 : 200 }));
  const { run } = project({
    "api.toml": request("A", server.url, { json: { id: "{{id}}", name: "{{name}}", env: "{{env}}" } }),
    "rows.csv": Buffer.from(
      '\ufeffOur users;;\r\n;;\r\nid;name;env\r\n007;"Zoë; ""Z""";x\r\n;;\r\n1,50;$(id) {{id}};x\r\n',
      "utf16le",
    ),
  });
  const { code, stdout } = await run(["test", "--data", "rows.csv", "-e", "env=ci"]);
  expect(server.seen.map(({ text }) => JSON.parse(text))).toEqual([
    { id: "007", name: 'Zoë; "Z"', env: "ci" },
    { id: "1,50", name: "$(id) {{id}}", env: "ci" },
  ]);
  expect(code).toBe(1);
  expect(stdout).toContain("FAIL api.toml [row 2] › A");
});

describe("reports", () => {
  test("JUnit stays valid XML whatever is in names and bodies", async () => {
    const nasty = '<a b="c">&amp; ]]> \'\u0001\u001b[31m\uffff 東京';
    using server = await recorder(() => ({
      status: 500,
      headers: { "Content-Type": "text/plain" },
      body: nasty,
    }));
    const { run, read } = project({
      "a&b.toml": request(nasty, server.url) + request("Then", server.url, { dependsOn: [nasty] }),
      "c.toml": "[[requests]]\n<",
    });
    expect((await run(["test", "--junit", "out/r.xml"])).code).toBe(2);
    const xml = read("out/r.xml");
    expect(xml).not.toMatch(/[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/);
    expect(xml).toContain('<testsuites name="hail" tests="3" failures="1" errors="1" skipped="1"');
    expect(JSON.stringify(Bun.XML.parse(xml))).toContain(
      JSON.stringify('<a b="c">&amp; ]]> \'␁␛[31m\ufffd 東京'),
    );
  });

  test("hold no secret, plain or encoded or cut short, unless --reveal is given", async () => {
    const long = `eyJ${"abcdefghij".repeat(60)}`;
    using api = await notesApi();
    using echo = await recorder(({ raw, target }) => ({
      status: 500,
      json: { raw: raw.toString(), base64: btoa(decodeURIComponent(target)), refresh_token: long },
    }));
    const { run, read } = project({
      "api.toml":
        request("Login", `${api.url}/login`, {
          json: { password: "{{PASSWORD}}" },
          extract: { t: "access_token" },
          assert: ["body.access_token == 'x'"],
        }) +
        request("Echo", echo.url, {
          params: { q: "{{t}}" },
          form: { p: "{{PASSWORD}}" },
          assert: ["body.refresh_token == 'x'"],
          expectedBodyFields: { refresh_token: "x" },
        }),
    });
    const env = { PASSWORD };
    const [text, json, revealed] = await Promise.all(
      [["-v", "--junit", "r.xml"], ["-o", "json"], ["--reveal"]].map((flags) =>
        run(["test", ...flags], { env }),
      ),
    );
    const everything = [text.stdout, text.stderr, json.stdout, json.stderr, read("r.xml")].join();
    for (const form of [...formsOf(TOKEN), ...formsOf(PASSWORD), long.slice(0, 40)])
      expect(everything).not.toContain(form);
    expect(text.stdout).toContain("0 passed, 2 failed");
    expect(revealed.stdout).toContain(TOKEN);
  });
});

describe("on a terminal", () => {
  test("shows what is running, asks for a variable once, and leaves a clean screen", async () => {
    const release = Promise.withResolvers<void>();
    using server = await recorder(({ target }) =>
      target.startsWith("/slow") ? release.promise.then(() => ({})) : {},
    );
    const files = {
      "a.toml": request("Quick", `${server.url}/{{who}}`),
      "b.toml": request("Slow one", `${server.url}/slow/{{who}}`),
    };
    using screen = terminal(project(files), ["test"]);
    await screen.see("who");
    screen.type("ann\r");
    await screen.see("1/2  Slow one");
    release.resolve();
    expect(await screen.see("2 passed")).not.toContain("1/2");
    expect([await screen.exited(), server.last.target]).toEqual([0, "/slow/ann"]);
  });

  test("--watch reruns a file when it, or one that it needs, changes", async () => {
    using server = await notesApi();
    const url = (name: string) => reply(server.url, `"${name}"`);
    const work = project({
      "a.toml": request("A", url("a")),
      "b.toml": request("B", url("b"), { dependsOn: ["a.toml#A"] }),
      "c.toml": request("C", url("c")),
    });
    using screen = terminal(work, ["test", "--watch"]);
    let rounds = 0;
    const sent = async () => {
      rounds++;
      await eventually(() => screen.screen().split("Watching for changes").length > rounds, screen.screen);
      return server.seen
        .splice(0)
        .map(({ target }) => target.split("%22")[1])
        .join();
    };
    expect(await sent()).toBe("a,a,b,c");
    work.write("a.toml", request("A", url("a2")));
    expect(await sent()).toBe("a2,a2,b");
    work.write("hail.toml", "broken =");
    expect(await sent()).toBe("");
    work.write("hail.toml", "");
    expect(await sent()).toBe("a2,a2,b,c");
    work.write("new/d.toml", request("D", url("d")));
    expect(await sent()).toBe("d");
    screen.type("\x03");
    expect(await screen.exited()).toBe(130);
  });
});
