import { describe, expect, test } from "bun:test";
import { project } from "../support/hail.ts";
import { notesApi, notesFlow, PASSWORD, reply, request, TOKEN } from "../support/notes-api.ts";
import { recorder } from "../support/recorder.ts";

const targets = (server: { seen: { target: string }[] }) =>
  server.seen.map(({ target }) => target.split("?")[0]);

describe("extract", () => {
  test("feeds the run from the body, a header, a cookie set on a redirect, and a pattern", async () => {
    using server = await recorder(({ target }) =>
      target === "/start"
        ? { status: 302, headers: { Location: "/page", "Set-Cookie": "sid=abc123; Path=/" } }
        : {
            headers: { "X-Id": "h-1" },
            body: '{"big":9007199254740993,"no":false,"list":[],"o":{"a":1},"s":"n=42;"}',
          },
    );
    const extract = {
      a: "big",
      b: "no",
      c: "list",
      d: "o",
      e: "header:x-id",
      f: "cookie:sid",
      g: "regex:n=(\\d+)",
    };
    const body = Object.keys(extract)
      .map((name) => `{{${name}}}`)
      .join(" ");
    const { run } = project({
      "api.toml":
        request("First", `${server.url}/start`, { extract }) +
        request("Next", server.url, { body, dependsOn: ["First"] }),
    });
    expect((await run(["run", "api.toml", "Next"])).stderr).toBe("");
    expect(server.last.text).toBe('9007199254740993 false [] {"a":1} h-1 abc123 42');
  });

  test("saves values for later runs, and until then says which request gives them", async () => {
    using server = await notesApi();
    const { run } = project({ "api.toml": notesFlow(server.url) });
    const early = await run(["run", "api.toml", "Create"]);
    expect([early.code, server.seen.length]).toEqual([2, 0]);
    expect(early.stderr).toContain('token is extracted by "Login"');
    await run(["run", "api.toml", "Login"]);
    expect((await run(["run", "api.toml", "Create"])).json()).toEqual({ id: 1, title: "milk" });
  });

  test.each([
    ["data.token", '{"data":{}}'],
    ["users[?id == 5].name", '{"users":[]}'],
    ["header:X-None", "{}"],
    ["token", "<html>down</html>"],
  ])("%s finding nothing fails, and the body is still printed", async (expression, body) => {
    using server = await notesApi();
    const { run } = project({
      "api.toml": request("A", reply(server.url, body), { extract: { value: expression } }),
    });
    const { code, stdout, stderr } = await run(["run", "api.toml"]);
    expect([code, stdout]).toEqual([1, body]);
    expect(stderr).toContain(`"${expression}" found nothing`);
    expect(stderr).toContain("api.toml:4:");
  });

  test("takes nothing from an error response, unless a check expects its status", async () => {
    using server = await recorder(({ target }) => ({
      status: Number(target.slice(1, 4)),
      body: `{"id":"${target}"}`,
    }));
    const ask = (name: string, status: number, keys = {}) =>
      request(name, `${server.url}/${status}`, { extract: { [name]: "id" }, ...keys });
    const { run } = project({
      "good.toml": request("Good", `${server.url}/200`, { extract: { a: "id", b: "id", c: "id", d: "id" } }),
      "bad.toml":
        ask("a", 500) +
        ask("b", 500, { assert: ["status == 200"] }) +
        ask("c", 404, { assert: ["status == 404 && body.id"] }) +
        ask("d", 409, { expectedStatusCodes: "4xx" }) +
        ask("e", 500, { assert: ["body.id == '{{e}}'"], expectedBodyContains: "{{e}}" }),
    });
    await run(["run", "good.toml"]);
    for (const [name, code] of Object.entries({ a: 1, b: 1, c: 0, d: 0, e: 1 }))
      expect([name, (await run(["run", "bad.toml", name])).code]).toEqual([name, code]);
    await run([`${server.url}/200{{raw a}}{{raw b}}{{raw c}}{{raw d}}`]);
    expect(server.last.target).toBe("/200/200/200/404/409");
  });

  test("a value is data: nothing in it runs or expands", async () => {
    using server = await notesApi();
    const value = "$(touch x) {{other}}";
    const { run, path } = project({
      "api.toml":
        request("A", reply(server.url, { value }), { extract: { v: "value" } }) +
        request("B", `${server.url}/reply`, { json: { v: "{{v}}" } }),
    });
    expect((await run(["run", "api.toml", "--all", "--trust", "-e", "other=no"])).code).toBe(0);
    expect(JSON.parse(server.last.text)).toEqual({ v: value });
    expect(await Bun.file(path("x")).exists()).toBe(false);
  });
});

describe("dependsOn", () => {
  test("runs each once and in order, beside the file or from the root, and prints only what was asked for", async () => {
    using server = await recorder(({ target }) => ({ body: target }));
    const { run } = project({
      "hail.toml": "",
      "auth.toml": request("Login", `${server.url}/login`) + request("Unused", `${server.url}/unused`),
      "sub/seed.http": `# @depends auth.toml#Login\nGET ${server.url}/seed\n`,
      "sub/api.toml":
        request("Main", `${server.url}/main`, { dependsOn: ["Near", "seed.http", "auth.toml#Login"] }) +
        request("Near", `${server.url}/near`, { dependsOn: ["auth.toml#Login"] }),
    });
    const { code, stdout } = await run(["run", "sub/api.toml", "Main"]);
    expect([code, stdout]).toEqual([0, "/main"]);
    expect(targets(server)).toEqual(["/login", "/near", "/seed", "/main"]);
  });

  test("shows a cycle, and an unknown name, before anything is sent", async () => {
    using server = await recorder();
    const { run } = project({
      "api.toml": ["B", "C", "A", "Aa"]
        .map((need, at) => request("ABCD"[at], server.url, { dependsOn: [need] }))
        .join(""),
    });
    const [cycle, unknown] = await Promise.all([
      run(["run", "api.toml", "A"]),
      run(["run", "api.toml", "D"]),
    ]);
    expect(cycle.stderr).toContain("A → B → C → A");
    expect(unknown.stderr).toMatch(/no request named "Aa"\s+api.toml:16:/);
    expect([cycle.code, unknown.code, server.seen.length]).toEqual([2, 2, 0]);
  });

  test("a failed one skips those that need it, and no others", async () => {
    using server = await recorder(({ target }) => ({ status: target === "/a" ? 500 : 200 }));
    const needs: Record<string, string[]> = { a: [], b: ["a"], c: ["b"], d: [] };
    const { run } = project({
      "api.toml": Object.entries(needs)
        .map(([name, dependsOn]) => request(name, `${server.url}/${name}`, { dependsOn }))
        .join(""),
    });
    const { code, stderr } = await run(["run", "api.toml", "--all"]);
    expect([code, targets(server)]).toEqual([1, ["/a", "/d"]]);
    expect(stderr).toContain('"c" was skipped: it needs "b"');
  });

  test("one that is marked confirm still asks", async () => {
    using server = await recorder();
    const { run } = project({
      "api.toml":
        request("Wipe", `${server.url}/wipe`, { confirm: true }) +
        request("Seed", `${server.url}/seed`, { dependsOn: ["Wipe"] }),
    });
    expect([(await run(["run", "api.toml", "Seed"])).code, server.seen.length]).toEqual([2, 0]);
    await run(["run", "api.toml", "Seed", "-y"]);
    expect(targets(server)).toEqual(["/wipe", "/seed"]);
  });

  test("defaults may name a login that has dependencies of its own", async () => {
    using server = await recorder();
    const { run } = project({
      "api.toml": `[defaults]\ndependsOn = ["Login"]\n${request("Main", `${server.url}/main`)}${request("Login", `${server.url}/login`, { dependsOn: ["Form"] })}${request("Form", `${server.url}/form`)}`,
    });
    expect((await run(["run", "api.toml", "Main"])).stderr).toBe("");
    expect(targets(server)).toEqual(["/form", "/login", "/main"]);
  });
});

describe("references", () => {
  const file = (base: string, uses: string, password = PASSWORD) =>
    `# @name login\nPOST ${base}/login\nX-Sent: yes\n\n{"password": "${password}", "who": ["ann"]}\n\n###\n# @name page\nGET ${base}/reply\n\n###\n# @name use\nPOST ${base}/reply\n\n${uses}\n`;

  test("run their request once, when it is needed", async () => {
    using server = await notesApi();
    const uses =
      "{{login.response.body.$.access_token}} {{login.request.body.$.who[0]}} {{login.request.headers.x-sent}} {{page.response.headers.X-Id}} {{page.response.body.*}}";
    const { code, stdout } = await project({ "api.http": file(server.url, uses) }).run([
      "run",
      "api.http",
      "use",
    ]);
    expect([code, stdout]).toEqual([0, "{}"]);
    expect(targets(server)).toEqual(["/login", "/reply", "/reply"]);
    expect(server.last.text.trim()).toBe(`${TOKEN} ann yes h-1 {}`);
  });

  test.each([
    ["{{login.response.body.$.nope}}", PASSWORD, 1, 'found nothing in the response of "login"'],
    ["{{login.response.body.$.access_token}}", "wrong", 1, 'it needs "login", which did not pass'],
    ["{{logon.response.body.$.a}}", PASSWORD, 2, 'did you mean "login"'],
    ["{{login.response.body.$.a[}}", PASSWORD, 2, "cannot be read"],
    ["{{use.response.body.$.a}}", PASSWORD, 2, "cycle"],
  ])("%s is refused", async (uses, password, code, message) => {
    using server = await notesApi();
    const result = await project({ "api.http": file(server.url, uses, password) }).run([
      "run",
      "api.http",
      "use",
    ]);
    expect(result.stderr).toContain(message);
    expect(result.code).toBe(code);
    expect(targets(server)).not.toContain("/reply");
  });

  test("stay as written in a dry run", async () => {
    using server = await notesApi();
    const uses = "{{login.response.body.$.access_token}}";
    const { code, stdout } = await project({ "api.http": file(server.url, uses) }).run([
      "run",
      "api.http",
      "use",
      "--dry-run",
    ]);
    expect([code, server.seen.length]).toEqual([0, 0]);
    expect(stdout).toContain(uses);
  });
});
