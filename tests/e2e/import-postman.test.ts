import { expect, test } from "bun:test";
import { existsSync, statSync } from "node:fs";
import { parse } from "smol-toml";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const pairs = (table: object) => Object.entries(table).map(([key, value]) => ({ key, value }));
const off = { key: "off", value: "1", disabled: true };
const collection = (item: unknown[], rest = {}) => JSON.stringify({ info: { name: "Shop" }, item, ...rest });
const script = (...exec: string[]) => [{ listen: "test", script: { exec } }];

test("folders, inherited auth, variables and scripts make a workspace that runs", async () => {
  using server = await recorder(() => ({ json: { data: { token: "t0ken" } } }));
  const url = {
    raw: "stale",
    host: ["{{base}}"],
    path: ["users", ":id"],
    query: [...pairs({ q: "a&b" }), off],
    variable: pairs({ id: "7" }),
  };
  const login = {
    name: "Login",
    request: { method: "POST", url: "{{base}}/login", auth: { type: "noauth" } },
    event: script(
      "pm.response.to.have.status(200);",
      'pm.environment.set("token", pm.response.json().data.token);',
      "pm.sendRequest(x)",
    ),
  };
  const users = {
    name: "Users",
    item: [
      { name: "Get", request: { url, header: [...pairs({ "X-Note": "{{note}}" }), off] } },
      {
        name: "Admin",
        auth: { type: "basic", basic: { username: "ann", password: "p'w" } },
        item: [{ name: "All", request: "{{base}}/all" }],
      },
      { name: "Off", disabled: true, request: "{{base}}/off" },
    ],
  };
  const work = project({
    "c.json": collection([login, users], {
      auth: { type: "bearer", bearer: pairs({ token: "{{token}}" }) },
      variable: pairs({ base: server.url, token: "", note: "$(touch ran)" }),
    }),
  });
  const { stderr } = await work.run(["import", "c.json", "--out", "api"]);
  expect(stderr).toContain("Login: left out of its test script: pm.sendRequest(x)");
  for (const file of ["shop", "users", "users/admin"])
    await work.run(["run", `api/${file}.toml`, "--all", "--trust"]);
  expect(
    server.seen.map((seen) => [seen.target, ...["authorization", "x-note", "off"].map(seen.header)]),
  ).toEqual([
    ["/login", undefined, undefined, undefined],
    ["/users/7?q=a%26b", "Bearer t0ken", "$(touch ran)", undefined],
    ["/all", `Basic ${btoa("ann:p'w")}`, undefined, undefined],
  ]);
  expect(work.read("api/users/admin.toml")).toContain('password = "{{PASSWORD}}"');
  expect(existsSync(work.path("api/ran"))).toBe(false);
});

test("every body mode", async () => {
  using server = await recorder();
  const bodies = [
    { mode: "raw", raw: '{"a": 2.50}', options: { raw: { language: "json" } } },
    { mode: "raw", raw: "{}" },
    {
      mode: "raw",
      raw: '{\n  // "a": 1,\n  "b": "http://h/*" /* c */\n}',
      options: { raw: { language: "json" } },
    },
    { mode: "urlencoded", urlencoded: [...pairs({ "a b": "c&d" }), off] },
    { mode: "file", file: { src: "a.txt" } },
    { mode: "graphql", graphql: { query: "{ a }", variables: '{"b": 1}' } },
    { mode: "raw", raw: "x", disabled: true },
    { mode: "formdata", formdata: [...pairs({ a: "1" }), { key: "f", type: "file", src: ["a.txt"] }, off] },
  ];
  const items = bodies.map((body, at) => ({
    name: `r${at}`,
    request: { method: "POST", url: server.url, body },
  }));
  const work = project({ "c.json": collection(items), "a.txt": "from a file" });
  await work.run(["import", "c.json", "--out", "c.toml"]);
  await work.run(["run", "c.toml", "--all"]);
  expect(server.seen.slice(0, -1).map((seen) => [seen.header("content-type"), seen.text])).toEqual([
    ["application/json", '{"a": 2.50}'],
    ["text/plain", "{}"],
    ["application/json", '{\n  "b": "http://h/*" \n}'],
    ["application/x-www-form-urlencoded", "a+b=c%26d"],
    ["text/plain", "from a file"],
    ["application/json", '{"query":"{ a }","variables":{"b": 1}}'],
    [undefined, ""],
  ]);
  const form = await new Response(server.last.body, { headers: server.last.headers }).formData();
  expect([[...form.keys()], await form.get("f").text()]).toEqual([["a", "f"], "from a file"]);
});

test("a path's :id is kept apart from a variable of that name", async () => {
  using server = await recorder(() => ({ json: { id: "new" } }));
  const url = { raw: `${server.url}/:id/:v/{{v}}`, variable: pairs({ id: "7", v: "{{v}}x" }) };
  const items = [
    { name: "Make", request: server.url, event: script('pm.environment.set("id", pm.response.json().id)') },
    { name: "Get", request: { url } },
  ];
  const work = project({ "c.json": collection(items, { variable: pairs({ v: "1" }) }) });
  await work.run(["import", "c.json", "--out", "c.toml"]);
  await work.run(["run", "c.toml", "--all"]);
  expect(server.last.target).toBe("/7/1x/1");
});

test("two items named List are both kept", async () => {
  const list = (path: string) => ({ name: "List", request: `http://h/${path}` });
  const work = project({ "c.json": collection([list("a"), list("b"), { name: "Pets", item: [list("c")] }]) });
  const { requests } = parse((await work.run(["import", "c.json"])).stdout);
  expect(requests.map(({ name, url }) => `${name}: ${url}`)).toEqual([
    "List: http://h/a",
    "List 2: http://h/b",
    "Pets / List: http://h/c",
  ]);
});

test("auth types map, and one that hail lacks is reported", async () => {
  const auths = {
    apikey: { key: "k", value: "{{v}}", in: "query" },
    awsv4: { accessKey: "a", secretKey: "s", region: "eu-west-1", service: "s3" },
    oauth2: {
      grant_type: "client_credentials",
      accessTokenUrl: "http://h/t",
      clientId: "c",
      client_authentication: "body",
    },
    ntlm: {},
  };
  const items = Object.entries(auths).map(([type, fields]) => ({
    name: type,
    request: { url: "h", auth: { type, [type]: pairs(fields) } },
  }));
  const { stdout, stderr } = await project().run(["import", "-"], { stdin: collection(items) });
  expect(parse(stdout).requests.map(({ auth }) => auth)).toEqual([
    { type: "apiKey", name: "k", value: "{{v}}", in: "query" },
    { type: "aws", region: "eu-west-1", service: "s3", accessKeyId: "a", secretAccessKey: "s" },
    {
      type: "oauth2",
      grant: "client_credentials",
      tokenUrl: "http://h/t",
      clientId: "c",
      clientAuth: "body",
    },
    undefined,
  ]);
  expect(stderr).toContain("hail has no ntlm auth");
});

test("an environment becomes a profile, and its secrets an ignored env file", async () => {
  using server = await recorder();
  const values = [
    ...pairs({ base: server.url, apiKey: "k#1 {{x" }),
    { key: "pin", value: "12345", type: "secret" },
    { key: "base", value: "off", enabled: false },
  ];
  const work = project({
    "c.json": collection(
      [{ name: "A", request: { url: "{{base}}/{{pin}}", header: pairs({ K: "{{apiKey}}" }) } }],
      { variable: pairs({ base: "http://unused.test" }) },
    ),
    "e.json": JSON.stringify({ name: "../My Staging", values }),
    "api/hail.toml": '# Mine\n[variables]  # shared\nteam = "a"\n\n[defaults]\ntimeout = 9',
  });
  for (const file of ["c.json", "e.json"])
    expect((await work.run(["import", file, "--out", "api"])).code).toBe(0);
  expect(work.read("api/hail.toml")).toStartWith(
    '# Mine\n[variables]  # shared\nbase = "http://unused.test"\nteam = "a"\n\n[defaults]\ntimeout = 9\n',
  );
  expect(work.read("api/hail.toml")).not.toMatch(/12345|k#1/);
  expect(work.read("api/.gitignore")).toBe(".parley.env.my-staging\n");
  if (process.platform !== "win32")
    expect(statSync(work.path("api/.parley.env.my-staging")).mode & 0o777).toBe(0o600);
  const { stderr } = await work.run(["run", "api/shop.toml", "-p", "my-staging", "-v"]);
  expect([server.last.target, server.last.header("k")]).toEqual(["/12345", "k#1 {{x"]);
  expect(stderr).toContain(`GET ${server.url}/****`);
});
