import { describe, expect, test } from "bun:test";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { terminal } from "../support/terminal.ts";

const dev = { name: "dev", variables: { v: "dev" }, headers: { "X-From": "profile" } };

test.each([
  ["hail.toml", '[profiles.dev]\nvariables.v = "dev"'],
  [".parley.env.dev", "v=dev"],
  [".profiles.json", JSON.stringify([{ name: "other" }, dev])],
  [".profiles.json", JSON.stringify({ profiles: [dev] })],
  [".profiles.json", JSON.stringify(dev)],
  ["http-client.env.json", '{"$shared": {"s": "ev", "v": "no"}, "dev": {"v": "d{{s}}"}}'],
  [
    ".vscode/settings.json",
    '// mine\n{"rest-client.environmentVariables": {"$shared": {"v": "ev"}, "dev": {"v": "d{{$shared v}}",}}}',
  ],
])("a profile from %s", async (name, text) => {
  using server = await recorder();
  const work = project({ [name]: text, "api.toml": `url = "${server.url}/{{v}}"` });
  expect(await work.run(["run", "api.toml", "-p", "dev"])).toMatchObject({ code: 0, stderr: "" });
  expect(server.last.target).toBe("/dev");
  const unknown = await work.run(["run", "api.toml", "-p", "prod"]);
  expect([unknown.code, unknown.stderr]).toEqual([
    2,
    expect.stringMatching(/unknown profile "prod".*known profiles: .*dev/),
  ]);
});

test("JetBrains' private file wins, beside a file in a subfolder too", async () => {
  using server = await recorder();
  const work = project({
    "hail.toml": "",
    "sub/http-client.env.json": '{"dev": {"a": 1.50, "b": "public", "c": {"d": "$(nested)"}}}',
    "sub/http-client.private.env.json": '{"dev": {"b": "private"}}',
    "sub/api.toml": `url = "${server.url}"\nbody = "{{a}} {{b}} {{c.d}}"`,
  });
  expect((await work.run(["run", ".", "--all", "-p", "dev"])).code).toBe(0);
  expect(server.last.text).toBe("1.50 private $(nested)");
});

test("restcli's profile keys take effect, and its first profile is the default", async () => {
  using server = await recorder(() => ({ json: { items: [{ n: 1 }, { n: 2 }] } }));
  const profile = { ...dev, output: "json", defaultFilter: "items", defaultQuery: "[].n", requestTimeout: 5 };
  const work = project({ ".profiles.json": JSON.stringify([profile]), "api.toml": `url = "${server.url}"` });
  expect((await work.run(["run", "api.toml"])).json()).toMatchObject({ status: 200, body: [1, 2] });
  expect(server.last.header("x-from")).toBe("profile");
});

test("defaults stack: hail.toml, the profile, the file, the request", async () => {
  using server = await recorder();
  const work = project({
    "hail.toml":
      '[defaults]\nheaders = { A = "config", B = "config" }\nauth = { type = "bearer", token = "inherited" }\n[profiles.p]\nheaders = { b = "profile", C = "profile" }',
    "deep/api.toml": `[defaults]\nheaders = { C = "file", D = "file" }
      [[requests]]\nurl = "${server.url}/1"\nheaders = { D = "request" }
      [[requests]]\nurl = "${server.url}/2"\nauth.type = "none"
      [[requests]]\nurl = "${server.url}/3"\nheaders.authorization = "own"`,
  });
  await work.run(["run", "api.toml", "--all"], { cwd: "deep", env: { HAIL_PROFILE: "p" } });
  expect([..."abcd"].map(server.seen[0].header)).toEqual(["config", "profile", "file", "request"]);
  expect(server.seen.map((seen) => seen.header("authorization"))).toEqual([
    "Bearer inherited",
    undefined,
    "own",
  ]);
});

test("the workspace root is not looked for above the git root", async () => {
  const work = project({
    ".parley.env": "v=outer",
    "repo/.git/HEAD": "",
    "repo/api.toml": 'url = "http://h/{{v}}"',
    "plain/api.toml": 'url = "http://h/{{v}}"',
  });
  expect((await work.run(["run", "plain/api.toml", "--dry-run"])).stdout).toContain("/outer");
  expect((await work.run(["run", "repo/api.toml", "--dry-run"])).code).toBe(2);
});

describe("what is saved", () => {
  const api = (url: string) =>
    `[[requests]]\nname = "in"\nurl = "${url}/in"\nextract.token = "token"\n[[requests]]\nname = "use"\nurl = "${url}/{{token}}"`;
  const answer = () => ({ json: { token: "fresh-token" }, headers: { "Set-Cookie": "sid=1; Max-Age=600" } });

  test("is kept by profile, follows the remembered one, and can be cleared", async () => {
    using server = await recorder(answer);
    const work = project({ "hail.toml": "[profiles.a]\n[profiles.b]", "api.toml": api(server.url) });
    const use = async (...args: string[]) => (await work.run(["run", "api.toml", "use", ...args])).code;
    await work.run(["run", "api.toml", "in", "-p", "a"]);
    expect([await use(), await use("-p", "b"), await use("-p", "a")]).toEqual([2, 2, 0]);
    expect([server.last.target, server.last.header("cookie")]).toEqual(["/fresh-token", "sid=1"]);
    await work.run(["profile", "a"]);
    expect([await use(), (await work.run(["profile"])).stdout]).toEqual([0, "* a\n  b\n"]);
    await work.run(["vars", "--clear"]);
    expect([await use(), await use("-e", "token=t"), server.last.header("cookie")]).toEqual([
      2,
      0,
      undefined,
    ]);
  });

  test("goes to a .session.json that is already there, which keeps its other keys", async () => {
    using server = await recorder(answer);
    const session = { activeProfile: "b", variables: { token: "old-token" }, recentFiles: ["x"] };
    const work = project({
      ".profiles.json": '[{"name":"a"},{"name":"b"}]',
      ".session.json": JSON.stringify(session),
      "api.toml": api(server.url),
    });
    await work.run(["run", "api.toml", "use"]);
    expect(server.last.target).toBe("/old-token");
    expect((await work.run(["run", "api.toml", "use", "-p", "a"])).code).toBe(2);
    await work.run(["run", "api.toml", "in"]);
    expect(JSON.parse(work.read(".session.json"))).toMatchObject({
      ...session,
      variables: { token: "fresh-token" },
      hailVersion: 1,
    });
    for (const [profile, code] of [
      ["a", 2],
      ["b", 0],
    ] as const) {
      await work.run(["profile", profile]);
      expect((await work.run(["run", "api.toml", "use"])).code).toBe(code);
    }
  });
});

test("hail vars shows the winner, what it hides, and masks secrets", async () => {
  const work = project({
    ".parley.env": "page=9\nAPI_TOKEN=abc",
    "api.toml":
      '[variables]\npage = "1"\nheader = "x {{pw}}"\npw = { value = "hunter22", secret = true }\nnow = "$(date)"\n[[requests]]\nurl = "h/{{absent}}"',
  });
  const rows = (await work.run(["vars", "api.toml", "-o", "json"]))
    .json()
    .map(({ name, value, source, hides }) => [name, value, source, hides]);
  expect(rows).toEqual([
    ["absent", null, null, []],
    ["API_TOKEN", "****", ".parley.env", []],
    ["header", "x ****", "file", []],
    ["now", "$(date)", "file", []],
    ["page", "1", "file", [".parley.env"]],
    ["pw", "****", "file", []],
  ]);
  expect((await work.run(["vars", "--reveal"])).stdout).toMatch(/^API_TOKEN +abc +\.parley\.env$/m);
});

describe("hail init", () => {
  test("-y writes a workspace that passes hail check, and overwrites nothing", async () => {
    const work = project({ ".gitignore": "dist\r\n.parley.env", ".parley.env": "MINE=1" });
    expect((await work.run(["init"])).code).toBe(2);
    await work.run(["init", "-y"]);
    await work.run(["init", "-y"]);
    expect([work.read(".gitignore"), work.read(".parley.env")]).toEqual([
      "dist\r\n.parley.env\r\n.parley.env.*\r\n.session.json\r\n",
      "MINE=1",
    ]);
    expect(await work.run(["check"])).toMatchObject({ code: 0, stdout: "1 request in 1 file: all valid\n" });
  });

  test("asks its questions on a terminal, and the first request then works", async () => {
    using server = await recorder();
    const work = project();
    using screen = terminal(work, ["init"]);
    for (const [question, keys] of [
      ["Base URL", `${server.url}/\r`],
      ["first collection", "shop\r"],
      ["authenticate", "bea\r"],
    ]) {
      await screen.see(question);
      screen.type(keys);
    }
    await screen.see("hail run shop.toml Home");
    expect((await work.run(["run", "shop.toml", "Home"])).code).toBe(0);
    expect([server.last.target, server.last.header("authorization")]).toEqual(["/", "Bearer change-me"]);
  });
});
