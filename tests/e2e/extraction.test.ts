import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { project, ROOT } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const GUIDE = readFileSync(join(ROOT, "docs/extraction.md"), "utf8").replaceAll("\r\n", "\n");
const BLOCKS = [...GUIDE.matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)^```/gm)];
const FILES = Object.fromEntries(BLOCKS.filter(([, , name]) => name).map(([, , name, text]) => [name, text]));
const HTML = { "Content-Type": "text/html" };
const TOKEN = "a+b/c=&d";

const shop = () =>
  recorder(({ method, target, header, text }) => {
    if (target === "/product")
      return { headers: { ...HTML, "Set-Cookie": "sid=abc; Path=/" }, body: FILES["page.html"] };
    if (target === "/moved") return { status: 302, headers: { Location: "/product", "Set-Cookie": "hop=1" } };
    if (target === "/home")
      return { headers: HTML, body: `<h1>Welcome, ${header("cookie")?.split("user=")[1]}</h1>` };
    if (target !== "/login") return { status: 404, headers: HTML, body: "<p>Gone" };
    if (method === "GET") {
      const body = `<form><input type=hidden name=csrf value="${TOKEN.replace("&", "&amp;")}"></form>`;
      return { headers: { ...HTML, "Set-Cookie": "session=s1" }, body };
    }
    const form = new URLSearchParams(text);
    if (form.get("csrf") !== TOKEN || header("cookie") !== "session=s1") return { status: 403 };
    return { status: 303, headers: { Location: "/home", "Set-Cookie": `user=${form.get("user")}` } };
  });

describe("the guide", () => {
  const sessions = BLOCKS.filter(([, language]) => language === "console");
  const commands = sessions.flatMap(([, , , text]) => [...text.matchAll(/^\$ hail (.*)\n([^$]*)/gm)]);
  const rows = [...GUIDE.matchAll(/^\| `(\w+:.*?)` \| `(.*?)` \|/gm)];

  test("has examples to run", () => {
    expect(commands.length).toBe(GUIDE.split("\n$ ").length - 1);
    expect(rows.length).toBeGreaterThan(10);
  });

  test.each(commands.map(([, line, output]) => [line, output]))("hail %s", async (line, output) => {
    using server = await shop();
    const args = [...line.matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
    const result = await project(FILES).run(args, { env: { BASE_URL: server.url } });
    expect(result.code, result.stderr).toBe(0);
    expect(JSON.stringify(result.json())).toBe(JSON.stringify(JSON.parse(output)));
  });

  test("its table of queries", async () => {
    using server = await shop();
    const requests = rows.map(([, query], index) => ({
      name: `q${index}`,
      url: `${server.url}/product`,
      query,
    }));
    const result = await project({ "q.json": JSON.stringify(requests) }).run(["run", "q.json", "--all"]);
    const printed = result.stdout.trim().split(/\n(?=["[])/);
    expect(printed.map((text) => JSON.parse(text))).toEqual(rows.map((row) => JSON.parse(row[2])));
  });
});

describe("a request with a model", () => {
  const models = FILES["shop.toml"].split("[[requests]]")[0];

  test("takes it from hail.toml, by flag or directive", async () => {
    using server = await shop();
    const { run } = project({
      "hail.toml": models,
      "p.http": `# @model pricing\nGET ${server.url}/product\n`,
    });
    expect((await run(["p.http"])).json()).toEqual({ price: 99.9, sale_price: 49.9, discount: 50.05 });
    const { images } = (await run([`${server.url}/moved`, "--model", "product"])).json();
    expect(images).toEqual([`${server.url}/img/front.jpg`, `${server.url}/back.jpg`]);
  });

  test("extracts from the item, and still from headers and the cookies of every hop", async () => {
    using server = await shop();
    const { run } = project({
      "a.toml": `${models}
[[requests]]
url = "${server.url}/moved"
model = "product"
extract = { brand = "brand", type = "header:content-type", sid = "cookie:sid", hop = "cookie:hop" }
[[requests]]
url = "${server.url}/product"
headers = { X-Found = "{{brand}} {{type}} {{sid}} {{hop}}" }`,
    });
    const result = await run(["run", "a.toml", "--all"]);
    expect(result.code, result.stderr).toBe(0);
    expect(server.last.header("x-found")).toBe("Northway text/html abc 1");
  });

  test("says with -v which field matched nothing, and names a required one", async () => {
    using server = await shop();
    const { run } = project({
      "hail.toml": `[models.lax]\nfields.title = "css:h1::text"\n[models.strict]\nfields.title = { from = "css:h1", required = true }`,
    });
    const lax = await run([`${server.url}/gone`, "--model", "lax", "-v"]);
    expect(lax.stderr).toContain('model "lax", field "title" (hail.toml:2) matched nothing');
    const strict = await run([`${server.url}/gone`, "--model", "strict"]);
    expect(strict.code).toBe(1);
    expect(strict.stderr).toMatch(/"strict", field "title": it is required.*hail.toml:4:.*answered 404/s);
  });

  test.each([
    ["", /unknown model "m".*a.toml:3:/s],
    ['[models.m]\nfields.a = "css:p["', /model "m", field "a": invalid CSS selector.*a.toml:5:/s],
    ['[models.m]\nblocks = ["n"]\n[models.n]\nblocks = ["m"]', /cycle of models: m → n → m.*a.toml:7:/s],
    ['[models.m]\nfields.a = "shell:touch ran"', /unknown query language "shell"/],
  ])("sends nothing when the model is wrong: %j", async (model, message) => {
    using server = await shop();
    const { run } = project({ "a.toml": `[[requests]]\nurl = "${server.url}"\nmodel = "m"\n${model}` });
    const { code, stderr } = await run(["run", "a.toml"]);
    expect([code, server.seen.length]).toEqual([2, 0]);
    expect(stderr).toMatch(message);
  });
});

describe("hail extract", () => {
  test("reads standard input in the page's own encoding, and models from YAML", async () => {
    const { run } = project({ "m.yaml": "models:\n  m:\n    fields:\n      a: css:p::text\n" });
    const stdin = Buffer.from("<meta charset=windows-1253><p>\xe1", "latin1");
    expect((await run(["extract", "m.yaml", "m", "-o", "yaml"], { stdin })).stdout).toBe("a: α\n");
  });

  test("uses a workspace's plugin only once it is trusted", async () => {
    const { run } = project({ ...FILES, "hail.toml": 'plugins = ["units.ts"]' });
    const args = ["extract", "parcel.toml", "parcel", "page.html"];
    expect((await run(args)).stderr).toContain("hail trust");
    expect((await run([...args, "--trust"])).json()).toEqual({ weight: 0.31, heavy: false });
  });

  test.each([
    [["shop.toml"], "known: pricing, product"],
    [["shop.toml", "prodcut"], 'did you mean "product"?'],
    [["shop.toml", "product", "none.html"], "cannot read none.html: no such file"],
    [["login.toml", "product"], "login.toml has no [models.NAME] table"],
    [["shop.toml", "product", "page.html", "--url", "/x"], "--url needs an absolute URL"],
  ])("explains %j", async (args, message) => {
    const { code, stderr } = await project(FILES).run(["extract", ...args]);
    expect(code).toBe(2);
    expect(stderr).toContain(message);
  });
});
