import { expect, test } from "bun:test";
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { parse } from "smol-toml";
import { project, tempFolder } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { wireShape } from "../support/wire-shape.ts";

const inFolders = (...names: string[]) =>
  JSON.stringify({ item: names.map((name) => ({ name, item: [{ name: "A", request: "http://h/" }] })) });

test("no name leads out of --out, or onto another file", async () => {
  const work = project({
    "c.json": inFolders("../../up", "/etc/x", "..", "hail", "A b", "a-B", "C:\\x", "𠀀".repeat(300), "NUL"),
  });
  expect((await work.run(["import", "c.json", "--out", "a/b"])).code).toBe(0);
  expect(readdirSync(work.path("a"))).toEqual(["b"]);
  expect(readdirSync(work.path("a/b")).sort()).toEqual(
    ["a-b-2", "a-b", "c-x", "etc-x", "hail-requests", "nul-requests", "requests", "up", "𠀀".repeat(50)].map(
      (name) => `${name}.toml`,
    ),
  );
});

test("a link out of --out is not written through", async () => {
  const [work, outside] = [project({ "c.json": inFolders("a"), "api/keep": "" }), tempFolder()];
  symlinkSync(`${outside}/a.toml`, work.path("api/a.toml"));
  const { code, stderr } = await work.run(["import", "c.json", "--out", "api", "--force"]);
  expect([code, readdirSync(outside)]).toEqual([2, []]);
  expect(stderr).toContain("is a link that leads out of api");
});

test("nothing is overwritten unasked, and a refusal writes nothing", async () => {
  const work = project({ "a.toml": "# mine" });
  const stdin = "curl -u ann:hunter2 http://h/";
  const refused = await work.run(["import", "-", "--out", "a.toml"], { stdin });
  expect([refused.code, readdirSync(work.dir), work.read("a.toml")]).toEqual([2, ["a.toml"], "# mine"]);
  expect(refused.stderr).toContain("--force");
  await work.run(["import", "-", "--out", "a.toml", "--force"], { stdin });
  expect(work.read("a.toml")).toContain("{{PASSWORD}}");
});

test("credentials get names that nothing else has", async () => {
  const work = project({ ".parley.env": "TOKEN=mine", ".gitignore": "dist" });
  const options = {
    stdin: "curl http://h/$TOKEN_2 -H 'Authorization: Bearer theirs'",
    env: { TOKEN_3: "the shell's" },
  };
  for (const out of ["a.toml", "b.toml"]) await work.run(["import", "-", "--out", out], options);
  expect(work.read(".parley.env")).toBe("TOKEN=mine\nTOKEN_4=theirs\n");
  expect(work.read(".gitignore")).toBe("dist\n.parley.env\n");
  expect(work.read("b.toml")).toContain('token = "{{TOKEN_4}}"');
});

test("HAR entries are chosen with --grep, and sent as recorded", async () => {
  using server = await recorder();
  const named = (table: object) => Object.entries(table).map(([name, value]) => ({ name, value }));
  const requests = [
    { method: "GET", url: `${server.url}/logo.png` },
    { method: "GET", url: "data:text/plain,/api/" },
    {
      method: "POST",
      url: `${server.url}/api/a?q={{x}}`,
      headers: [
        ...named({ ":authority": "h", "content-length": "99", cookie: "a=1" }),
        ...named({ cookie: "sid=2" }),
      ],
      postData: { mimeType: "application/json", text: '{"n":2.50,"s":"$(id) {{y}}"}' },
    },
    {
      method: "PUT",
      url: `${server.url}/api/b`,
      postData: { mimeType: "application/x-www-form-urlencoded", params: named({ a: "b c" }) },
    },
  ];
  const work = project({
    "s.har": `\ufeff${JSON.stringify({ log: { entries: requests.map((request) => ({ request })) } })}`,
  });
  expect((await work.run(["import", "s.har", "--grep", "/API/", "--out", "s.toml"])).stderr).toContain(
    "entries for data: are left out",
  );
  expect(work.read("s.toml")).not.toContain("sid=2");
  await work.run(["run", "s.toml", "--all"]);
  expect(
    server.seen.map((seen) => [seen.target, seen.header("cookie"), seen.header("content-type"), seen.text]),
  ).toEqual([
    ["/api/a?q={{x}}", "a=1; sid=2", "application/json", '{"n":2.50,"s":"$(id) {{y}}"}'],
    ["/api/b", undefined, "application/x-www-form-urlencoded", "a=b+c"],
  ]);
  expect(parse((await work.run(["import", "s.har", "--grep", "^PUT "])).stdout).requests).toHaveLength(1);
  expect((await work.run(["import", "s.har", "--grep", "nowhere"])).stderr).toContain(
    "none of the 4 entries",
  );
});

test.each([
  [
    "in/a.http",
    '@v = 007\n\n### One\nPOST URL/{{v}}\nAuthorization: Bearer abc-123\nContent-Type: application/json\n\n{"n": 2.50}\n\n### Two\nPUT URL\n\n< ./b.txt\n',
  ],
  [
    "in/a.yaml",
    "requests:\n  - { url: URL, params: { v: 1.10, e: }, json: { n: 2.50, z: null, 2: a, 1: b } }\n  - { url: URL, bodyFile: b.txt }",
  ],
  [
    "in/a.json",
    '[{ "url": "URL", "body": { "a": [null] } }, { "url": "URL", "headers": { "2": "a", "1": "b" } }]',
  ],
])("%s converts to TOML that sends the same", async (file, text) => {
  using server = await recorder();
  const work = project({ [file]: text.replaceAll("URL", server.url), "in/b.txt": "from a file" });
  await work.run(["run", file, "--all"]);
  expect((await work.run(["import", file, "--out", "out"])).code).toBe(0);
  await work.run(["run", "out/a.toml", "--all", "--trust"]);
  expect(server.seen).toHaveLength(4);
  expect(server.seen.slice(2).map(wireShape)).toEqual(server.seen.slice(0, 2).map(wireShape));
});

test("a collection's commands do not come along", async () => {
  using server = await recorder();
  const work = project();
  const stdin = `[variables]\nv = { options = ["$(touch ran)"] }\n[defaults]\nfilter = "$(touch ran)"
    [[requests]]\nurl = "${server.url}"\nheaders = { X = "{{v}}" }\nextract = { a = "shell:touch ran" }\nassert = " $(touch ran)"`;
  expect((await work.run(["import", "-", "--out", "a.toml"], { stdin })).stderr).toContain("will not run");
  expect((await work.run(["run", "a.toml", "--trust"])).code).toBe(0);
  expect([server.last.header("x"), existsSync(work.path("ran"))]).toEqual(["$(touch ran)", false]);
});

test.each([
  ["", "standard input is empty"],
  ["hello", "its format is not known"],
  ["<!DOCTYPE html><title>Docs</title>", "is a web page"],
  ['{"name": "package"}', "hail imports curl commands"],
  ['{"order": [], "requests": []}', "export it again as Collection v2.1"],
  ['{"openapi": "3.0.0",\n "paths": {]', "standard input:2:"],
  ["openapi: 4.0.0", "version 4.0.0 of OpenAPI is not supported"],
])("%j is refused", async (stdin, message) => {
  const { code, stdout, stderr } = await project().run(["import", "-"], { stdin });
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(message);
});
