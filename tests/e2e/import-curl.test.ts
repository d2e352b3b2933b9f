import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import * as fc from "fast-check";
import { parse, stringify } from "smol-toml";
import { escapeTemplate } from "../../src/plugin.ts";
import { project } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { bash, hasCurl, wireShape } from "../support/wire-shape.ts";

const FILES = { "a.png": new Uint8Array([0x89, 0, 13, 10]), "d.json": '{"a":\n1}\n', "line.txt": "a=1" };
const raw = String.raw;

/** `URL` stands for the server. */
const COMMANDS = {
  "ANSI-C quotes": raw`curl URL -H $'X: a\u0021' --data-raw $'it\'s\r\n\t\xc3\xa9\101\\'`,
  "mixed quotes and continued lines": `curl -X  PUT -d x \\\n  'URL/a'"/b"c\\\n -H "X: \\"q\\" \\$5 \\z" # note`,
  "joined short flags": "curl -sSLkXDELETE -HX-A:1 -d@line.txt --compressed --url URL/x",
  "several -d": "curl URL -d a=1 -d 'b=x y' --data c=%7e",
  "a plain form": "curl URL -d 'a=1&b=x+y&a=%26'",
  "--data-raw with @": "curl URL --data-raw @line.txt",
  "--data-binary with a file": "curl URL --data-binary @d.json -H 'Content-Type: application/json'",
  "text and a file": "curl URL -d z=1 --data-binary @line.txt",
  "--data-urlencode": "curl URL --data-urlencode 'q=a&b é*~' --data-urlencode '=x=y' --data-urlencode 'p q'",
  "--json": `curl URL --json '{"a":' --json '2.50, "n": null}'`,
  "compact JSON": `curl URL -H 'content-type: application/json' -d '{"z":{"long":"${"x".repeat(90)}","k":[1,{"b":2}]},"a":"\\n{{x}}"}'`,
  "JSON with no type": `curl URL -d '{"a": 1}'`,
  "-F": `curl URL -F a=1 -F f=@a.png -F 'j=@d.json;filename=x.bin' -F 't="a;b";type=text/x-a' --form-string 's=@x;y'`,
  "-G": "curl -G 'URL/s?a=1' -d b=2 --data-urlencode 'q=x y'",
  "-u": "curl -u 'ann:p:w' URL",
  "-u with a key alone": "curl -u sk_test_123: URL",
  "a login in the URL": "curl http://ann:p%40ss@HOST/",
  "-b, -A and -e": "curl -b 'a=1; b=2' -b c=3 -A 'Mozilla/5.0 (X11)' -e 'http://r.test/;auto' URL",
  "-I": "curl -I URL",
  "empty and repeated headers": "curl URL -H 'X-E;' -H 'X-A: 1' -H 'X-B: 2' -H 'X-A: 3' -H 'X-Gone:' -r 0-9",
  "-T": "curl -T a.png -H 'Content-Type: image/png' URL/up/",
  "-x": "curl -x HOST http://far.test/a -H 'Proxy-Connection: close'",
  "dots and escaped globs": raw`curl 'URL/a/./b/../c?f\[x\]=1&q=a%20b#top'`,
  variables: raw`curl "URL/$ID?q=${"$"}{ID}x" -H "Authorization: Bearer $TOKEN" -H "X-User: CORP\\$ID" -d '$ID'`,
  "text that looks like a template": raw`curl URL -H 'X: {{a}} \{{b}} $(id)' --json '\{{c}}'`,
  "a here-document": `curl URL --data-binary @- -H 'Content-Type: text/plain' <<EOF\n"$ID"\n\\$x\nEOF\n`,
  "a pipe": `echo '{"a":1}' | curl --json @- URL | cat > /dev/null 2>&1`,
  credentials: `curl 'URL/?api_key=a%2Bb&x=~' -H 'X-Api-Key: k#1 "2"' -b 'sid=1' --json '{"password": "it'\\''s {{x}}\\n"}'`,
};

describe.skipIf(!hasCurl)("hail, given the imported command, sends what real curl sends", () => {
  test.each(Object.entries(COMMANDS))("%s", async (_, written) => {
    using server = await recorder();
    const command = written.replace("URL", server.url).replace("HOST", server.url.slice(7));
    const work = project(FILES);
    const env = { ID: "42", TOKEN: "t0ken" };
    await bash(work, command, env);
    const imported = await work.run(["import", "-", "--out", "api/one.toml"], { stdin: command });
    expect(imported.code).toBe(0);
    expect((await work.run(["run", "api/one.toml", "--trust"], { env })).stderr).toBe("");
    const [curl, hail] = server.seen.map(wireShape);
    expect(hail).toEqual(curl);
  });

  test("redirects are followed only with -L", async () => {
    using server = await recorder(({ target }) =>
      target === "/" ? { status: 302, headers: { Location: "/b" } } : {},
    );
    const work = project();
    await work.run(["import", "-", "--out", "a.toml"], {
      stdin: `curl ${server.url}/\ncurl -L ${server.url}/`,
    });
    await work.run(["run", "a.toml", "--all"]);
    expect(server.seen.map((seen) => seen.target)).toEqual(["/", "/", "/b"]);
  });

  test("awkward strings come back from export and import as they went in", async () => {
    const bits = [
      ..."'\"\\$`!@;&=%+#<>{}[]^*~ \t\n\r\x1b\x7fé😀\u202e",
      "{{x}}",
      "$(id)",
      "'''",
      "%41",
      "\\n",
      "-",
      "a",
    ];
    const awkward = fc
      .array(fc.constantFrom(...bits), { maxLength: 8 })
      .map((all) => escapeTemplate(all.join("")));
    const name = awkward.map((text) => `n${text}`);
    const request = fc.record({
      params: fc.array(fc.tuple(name, awkward), { maxLength: 2 }),
      header: awkward.map((text) => text.replace(/[\r\n]/g, "").trim()),
      body: fc.oneof(
        fc.record({ body: name }),
        fc.record({ json: fc.record({ v: awkward }) }),
        fc.record({ form: fc.array(fc.tuple(name, awkward), { minLength: 1, maxLength: 2 }) }),
        fc.record({ multipart: fc.array(fc.tuple(name, awkward), { minLength: 1, maxLength: 2 }) }),
      ),
    });
    using server = await recorder();
    const requests = Array.from(
      await fc.sample(request, { seed: 9, numRuns: 120 }),
      ({ params, header, body }, at) => ({
        url: `${server.url}/${at}`,
        params,
        headers: { X: header },
        ...body,
      }),
    );
    const work = project({ "a.toml": stringify({ defaults: { history: false }, requests }) });
    expect((await work.run(["run", "a.toml", "--all"])).code).toBe(0);
    const script = (await work.run(["export", "a.toml"])).stdout;
    await bash(work, script);
    work.write("b.toml", (await work.run(["import", "-"], { stdin: script })).stdout);
    expect((await work.run(["run", "b.toml", "--all", "--no-history"])).code).toBe(0);
    const shapes = server.seen.map(wireShape);
    expect(shapes).toHaveLength(360);
    for (const [at, shape] of shapes.entries()) expect(shape).toEqual(shapes[at % 120]);
  });
});

async function keysOf(command: string) {
  const { stdout, stderr } = await project().run(["import", "-"], { stdin: command });
  return { ...parse(stdout).requests?.[0], stderr };
}

test("the TOML reads as if it were typed", async () => {
  const command = `$ curl -L 'https://api.test/v1/users?page=2' \\\n -H 'Accept: */*' -H "Authorization: Bearer $TOKEN" \\
    -H 'Content-Type: application/json' -d '{\n  "name": "Ann"\n}'`;
  expect((await project().run(["import", "-"], { stdin: command })).stdout).toBe(`[[requests]]
name = "POST /v1/users"
method = "POST"
url = "https://api.test/v1/users"
params = { page = "2" }
auth = { type = "bearer", token = "{{TOKEN}}" }
json = '''
{
  "name": "Ann"
}'''
`);
});

test("commands for Windows cmd, as browsers and documentation write them", async () => {
  const browser = raw`curl ^"http://h/a?x=1^&y=^%^C3^%^A9^" ^
  -H ^"sec-ch-ua: ^\^"A^\^";v=^\^"8^\^"^" ^
  --data-raw ^"^{^\^"a^\^":^\^"^\^\n^\^"^}^

end^" &
curl ^"http://h/b^"`;
  expect(await keysOf(browser.replaceAll("\n", "\r\n"))).toMatchObject({
    params: { x: "1", y: "é" },
    headers: { "sec-ch-ua": '"A";v="8"' },
    body: '{"a":"\\n"}\nend',
    stderr: "",
  });
  const docs = raw`curl.exe "http://h/%C3%A9?a=1&b=2" ^
  -H "X: %API_USER% $5 ^" -H "Y: ""q""" -T C:\in\a.txt`;
  expect(await keysOf(docs.replace("^\n", "^  \n"))).toMatchObject({
    url: "http://h/%C3%A9",
    headers: { X: "{{API_USER}} $5 ^", Y: '"q"' },
    bodyFile: "C:\\in\\a.txt",
  });
});

test("TLS and auth flags become keys", async () => {
  expect(
    await keysOf("curl -k --digest -u ann --cert c.pem:pw --key k.pem --cacert ca.pem -m 5 https://h"),
  ).toMatchObject({
    auth: { type: "digest", username: "ann", password: "{{PASSWORD}}" },
    tls: {
      certFile: "c.pem",
      passphrase: "pw",
      keyFile: "k.pem",
      caFile: "ca.pem",
      insecureSkipVerify: true,
    },
    timeout: 5,
  });
});

test("a $(…) stays text, and what is lost is listed", async () => {
  using server = await recorder();
  const work = project();
  const script = `export V="$(touch ran)"\ncurl --retry 3 ${server.url} -H "A: $V" -H "B: $(touch "ran")" | jq .`;
  const { stderr } = await work.run(["import", "-", "--out", "a.toml"], { stdin: script });
  for (const part of ["$(touch ran) was not run", "--retry is left out", '"jq" is not curl'])
    expect(stderr).toContain(part);
  await work.run(["run", "a.toml", "--trust"]);
  expect([server.last.header("a"), server.last.header("b")]).toEqual(["$(touch ran)", '$(touch "ran")']);
  expect(existsSync(work.path("ran"))).toBe(false);
});

test.each([
  ["curl http://h \\\n -d 'a", "this quote is never closed\n  standard input:2:5"],
  ["curl -H", "-H needs a value"],
  ["curl -v ", "has no URL"],
  ["curl -H “A: b” http://h", "curly quotes"],
  ["curl -d a -F b=c http://h", "only one of -d, -F and -T"],
])("%j is refused", async (command, message) => {
  const { code, stdout, stderr } = await project().run(["import", "-"], { stdin: command });
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(message);
});
