import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { eventually, project, type RunOptions } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { terminal } from "../support/terminal.ts";

/** Sends one request whose keys follow `url`, and gives what the server saw. */
async function send(
  keys: string,
  args: string[] = [],
  files = {},
  options: RunOptions & { path?: string } = {},
) {
  using server = await recorder();
  const work = project({
    "api.toml": `[[requests]]\nurl = '${server.url}${options.path ?? ""}'\n${keys}`,
    ...files,
  });
  return { ...(await work.run(["run", "api.toml", ...args], options)), seen: server.last, work };
}

describe("the order of sources", () => {
  const ORDER = [
    "flag",
    "extracted",
    "request",
    "file",
    "shell",
    "env-file",
    "profile env",
    "profile",
    "env",
    "config",
    "saved",
    "plugin",
  ];

  test.each(ORDER.slice(1).map((lower, index) => [ORDER[index], lower]))(
    "%s wins over %s",
    async (higher, lower) => {
      using server = await recorder(({ target }) => ({ json: { v: target.slice(1) } }));
      const sent = async (...sources: string[]) => {
        const put = (source: string, text: string) =>
          sources.includes(source) ? text.replace("?", source) : "";
        const work = project({
          "api.toml": `${put("file", 'variables.v = "?"')}
          [[requests]]\nname = "extracted"\nurl = "${server.url}/extracted"\nextract.v = "v"
          [[requests]]\nname = "saved"\nurl = "${server.url}/saved"\nextract.v = "v"
          [[requests]]\nname = "use"\nurl = "${server.url}"\nbody = "{{v}}"\n${put("request", 'variables.v = "?"')}
          ${put("extracted", 'dependsOn = "?"')}`,
          "hail.toml": `${put("config", 'variables.v = "?"')}\n[profiles.p]\n${put("profile", 'variables.v = "?"')}`,
          ".parley.env": put("env", "v=?"),
          ".parley.env.p": put("profile env", "v=?"),
          "more.env": put("env-file", "v=?"),
          "p.ts": 'export default { name: "p", variableSource: () => "plugin" }',
        });
        if (sources.includes("saved")) await work.run(["run", "api.toml", "saved", "-p", "p"]);
        const args = ["run", "api.toml", "use", "-p", "p", "--env-file", "more.env", "--plugin", "p.ts"];
        const result = await work.run([...args, ...(sources.includes("flag") ? ["-e", "v=flag"] : [])], {
          env: { v: put("shell", "?") || undefined },
        });
        expect(result.code).toBe(0);
        return server.last.text;
      };
      expect([await sent(higher, lower), await sent(lower)]).toEqual([higher, lower]);
    },
  );

  test("names match in exact case, and values stay strings", async () => {
    const { seen } = await send('body = "{{id}} {{ID}} {{n}}"', [
      "-e",
      "id=007",
      "-e",
      "ID=a=b",
      "-e",
      "n=-1",
    ]);
    expect(seen.text).toBe("007 a=b -1");
  });

  test("{{env.NAME}} skips files' own variables", async () => {
    const { seen } = await send(
      'body = "{{env.A}} {{env.B}}"\nvariables = { A = "no", B = "no" }',
      [],
      { ".parley.env": "B=file" },
      { env: { A: "shell" } },
    );
    expect(seen.text).toBe("shell file");
  });

  test("a system variable that hides one from a file is pointed out", async () => {
    const { seen, stderr } = await send(
      'body = "{{USER}}"',
      [],
      { ".parley.env": "USER=mine" },
      { env: { USER: "root" } },
    );
    expect([seen.text, stderr]).toEqual([
      "root",
      expect.stringMatching(/USER is set by the system.*\.parley\.env/),
    ]);
  });
});

describe("a value is escaped for where it lands", () => {
  const value = 'a"b+c=&d#e?\\ é%41%';
  const args = ["-e", `v=${value}`];

  test("in JSON, given as text or as a table", async () => {
    const body = `body = '{"k":"{{v}}", "n": {{n}}, "p": "C:\\\\{{n}}"}'\nheaders.Content-Type = "application/json"`;
    expect(JSON.parse((await send(body, [...args, "-e", "n=5"])).seen.text)).toEqual({
      k: value,
      n: 5,
      p: "C:\\5",
    });
    expect(JSON.parse((await send('json = { "{{v}}" = ["{{v}}"] }', args)).seen.text)).toEqual({
      [value]: [value],
    });
  });

  test("in a form, given as text or as a table", async () => {
    for (const keys of [
      'form.s = "{{v}}"',
      'body = "s={{v}}"\nheaders.Content-Type = "application/x-www-form-urlencoded"',
    ]) {
      expect([...new URLSearchParams((await send(keys, args)).seen.text)]).toEqual([["s", value]]);
    }
  });

  test("in a URL, where valid escapes stay, also through another variable", async () => {
    const { seen } = await send(
      'variables.rest = "/{{v}}?q={{v}}"\nparams.p = "{{v}}"',
      args,
      {},
      { path: "{{rest}}" },
    );
    expect(seen.target).toBe(
      '/a"b+c=&d%23e%3F\\%20%C3%A9%41%25?q=a%22b%2Bc%3D%26d%23e%3F%5C%20%C3%A9%41%25&p=a%22b%2Bc%3D%26d%23e%3F%5C%20%C3%A9%2541%25',
    );
  });

  test("{{raw name}} opts out, and \\{{ is literal", async () => {
    expect((await send(`json = '{"k":"{{raw v}}"}'`, ["-e", 'v=a","b":"c'])).seen.text).toBe(
      '{"k":"a","b":"c"}',
    );
    expect((await send("body = 'Hi \\{{1}}'")).seen.text).toBe("Hi {{1}}");
    expect((await send("json.a = 'Hi \\{{1}}'")).seen.text).toBe('{"a":"Hi {{1}}"}');
  });

  test("a line break in a header is refused", async () => {
    const { code, seen, stderr } = await send('headers.X = "{{v}}"', ["-e", "v=a\r\nEvil: 1"]);
    expect([code, seen, stderr]).toEqual([
      2,
      undefined,
      expect.stringContaining('the header "X" has a line break'),
    ]);
  });
});

test("data is never expanded or run", async () => {
  const text = "$(touch x) {{token}}";
  using server = await recorder(() => ({ json: { field: text } }));
  const work = project({
    "api.toml": `[variables]\ntoken = "no"\nwrapped = "{{got}}"\nprinted = "$(cat text)"
      [[requests]]\nname = "a"\nurl = "${server.url}"\nextract.got = "field"
      [[requests]]\nname = "b"\nurl = "${server.url}"\nbody = "{{wrapped}}|{{flag}}|{{SHELLED}}|{{printed}}"`,
    text,
  });
  for (const names of [["a", "b"], ["b"]]) {
    await work.run(["run", "api.toml", ...names, "--trust", "-e", `flag=${text}`], {
      env: { SHELLED: text },
    });
    expect(server.last.text).toBe(Array(4).fill(text).join("|"));
  }
  expect(existsSync(work.path("x"))).toBe(false);
});

describe("missing variables", () => {
  test("are all named, with a place, and nothing of the run is sent", async () => {
    const { code, seen, stderr } = await send(
      '[[requests]]\nurl = "http://{{host}}/x"\nheaders.A = "{{tokn}}"\n[variables]\ntoken = "t"',
      ["--all"],
    );
    expect([code, seen]).toEqual([2, undefined]);
    expect(stderr).toStartWith(
      'error: missing variables: host, tokn\n  api.toml:4:15\n  4 | url = "http://{{host}}/x"\n    |               ^^^^^^^^\n  tokn: did you mean "token"?',
    );
  });

  test("--keep-missing sends them as written", async () => {
    expect((await send('body = "{{ a }}"', ["--keep-missing"])).seen.text).toBe("{{ a }}");
  });

  test("a cycle is shown, and nesting ends at 32", async () => {
    expect((await send('body = "{{a}}"\nvariables = { a = "{{b}}", b = "x{{a}}" }')).stderr).toContain(
      "cycle: a → b → a",
    );
    const chain = (depth: number) =>
      `body = "{{v1}}"\n[variables]\n${Array.from({ length: depth }, (_, i) => `v${i + 1} = "${i + 1 < depth ? `{{v${i + 2}}}` : "end"}"`).join("\n")}`;
    expect((await send(chain(32))).seen.text).toBe("end");
    expect(await send(chain(33))).toMatchObject({ code: 2, stderr: expect.stringContaining("limit of 32") });
  });

  test("definitions that double at each level are refused before they fill memory", async () => {
    const levels = Array.from({ length: 30 }, (_, i) => `v${i} = "${`{{v${i + 1}}}`.repeat(8)}"`).join("\n");
    expect(await send(`body = "{{v0}}"\n[variables]\n${levels}\nv30 = "x"`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("limit of 32 MB"),
    });
  });
});

describe("asking", () => {
  const variables = `[variables]
    who = { value = "nobody", interactive = true }
    pin = { interactive = true, secret = true }
    tier = { options = ["dev", "stage", "production"], active = 1, aliases = { prod = 2 }, interactive = true }`;

  test("on a terminal: a default, a hidden secret, a pick list and a missing name, none of them stored", async () => {
    using server = await recorder();
    const work = project({
      "api.toml": `${variables}\n[[requests]]\nurl = "${server.url}"\nbody = "{{who}} {{pin}} {{tier}} {{other}}"`,
    });
    using screen = terminal(work, ["run", "api.toml"]);
    for (const [question, keys] of [
      ["who [nobody]", "\r"],
      ["? pin", "8642\r"],
      ["> 2. stage", "\x1b[B\r"],
      ["? other", "typed-answer\r"],
    ]) {
      await screen.see(question);
      screen.type(keys);
    }
    expect([await screen.exited(), server.last.text]).toEqual([0, "nobody 8642 production typed-answer"]);
    expect(screen.raw()).not.toContain("8642");
    expect(await Bun.file(`${work.home}/history.db`).text()).not.toContain("typed-answer");
    expect((await work.run(["run", "api.toml"])).code).toBe(2);
  });

  test("-e answers, by alias or by value; with no terminal and no -e it is exit 2", async () => {
    const keys = `body = "{{tier}}"\n${variables}`;
    expect((await send(keys, ["-e", "tier=prod"])).seen.text).toBe("production");
    expect((await send(keys, ["-e", "tier=custom"])).seen.text).toBe("custom");
    expect(await send(keys)).toMatchObject({
      code: 2,
      seen: undefined,
      stderr: expect.stringContaining("-e tier="),
    });
    expect((await send(keys.replace("2 }, interactive = true", "2 }"))).seen.text).toBe("stage");
  });

  test("confirm asks, and -y answers", async () => {
    expect(await send("confirm = true")).toMatchObject({
      code: 2,
      seen: undefined,
      stderr: expect.stringContaining("-y"),
    });
    expect((await send("", ["-p", "prod"], { "hail.toml": "profiles.prod.confirm = true" })).code).toBe(2);
    using server = await recorder();
    const work = project({ "api.toml": `url = "${server.url}"\nconfirm = true` });
    expect((await work.run(["run", "api.toml", "-y"])).code).toBe(0);
    for (const [keys, code, total] of [
      ["\r", 2, 1],
      ["\x03", 130, 1],
      ["y\r", 0, 2],
    ] as const) {
      using screen = terminal(work, ["run", "api.toml"]);
      await screen.see("[y/N]");
      screen.type(keys);
      expect([await screen.exited(), server.seen.length]).toEqual([code, total]);
    }
  });
});

describe("$(commands)", () => {
  test("run once for a request, only when used, and lose one newline", async () => {
    const { seen, work } = await send(
      `body = "{{a}}|{{a}}"\n[variables]\na = '''<$(echo x >> runs; printf '(y)\\n\\n')>'''\nunused = "$(touch unused)"`,
      ["--trust"],
    );
    expect([seen.text, work.read("runs"), existsSync(work.path("unused"))]).toEqual([
      "<(y)\n>|<(y)\n>",
      "x\n",
      false,
    ]);
  });

  test("take a value as text, inside any quotes", async () => {
    const value = `a b'"; touch x; $(touch x) \`touch x\` * \\`;
    const { seen, work } = await send(
      `body = "{{a}}"\n[variables]\na = '''$(printf '%s|' {{v}} "{{v}}" '{{v}}')'''`,
      ["--trust", "-e", `v=${value}`],
    );
    expect([seen.text, existsSync(work.path("x"))]).toEqual([`${value}|`.repeat(3), false]);
  });

  test("are plain text in an env file, a body and a placeholder", async () => {
    const { seen } = await send('body = "{{a}} $(echo b) {{$(echo c)}}"', ["--trust", "--keep-missing"], {
      ".parley.env": "a=$(echo a)",
    });
    expect(seen.text).toBe("$(echo a) $(echo b) {{$(echo c)}}");
  });

  test("that fail are logged and give an empty value", async () => {
    const { seen, stderr, code } = await send(
      'body = "[{{a}}]"\nvariables.a = "$(echo out; echo why >&2; exit 3)"',
      ["--trust"],
    );
    expect([code, seen.text, stderr]).toEqual([0, "[]", expect.stringMatching(/exit code 3: why/)]);
  });

  test("that take too long are ended with their children", async () => {
    const keys = 'body = "[{{a}}]"\nvariables.a = "$(sleep 60 & echo $! > pid; wait)"';
    const { seen, stderr, work } = await send(keys, ["--trust"], {}, { env: { HAIL_COMMAND_TIMEOUT: "1" } });
    expect([seen.text, stderr]).toEqual(["[]", expect.stringContaining("timed out")]);
    const state = () => Bun.spawnSync(["ps", "-o", "stat=", "-p", work.read("pid").trim()]).stdout.toString();
    await eventually(() => /^\s*(Z|$)/.test(state()));
  });
});

test("dynamic values", async () => {
  const names = [
    "$uuid",
    "$guid",
    "$random.uuid",
    "$randomInt 5 6",
    "$timestamp -1 h",
    "$isoTimestamp",
    "$datetime rfc1123",
    "$datetime 'YYYY, MM' 1 y",
    "$localDatetime iso8601",
    "$processEnv %which",
    "$dotenv KEY",
  ];
  const keys = `json = ${JSON.stringify(names.map((name) => `{{${name}}}`))}\nvariables.which = "FROM_SHELL"`;
  const { seen } = await send(
    keys,
    [],
    { ".env": 'KEY="from dotenv"' },
    { env: { FROM_SHELL: "yes", TZ: "Asia/Tokyo" } },
  );
  const [a, b, c, five, hourAgo, iso, rfc, nextYear, local, shell, dotenv] = JSON.parse(seen.text);
  expect(new Set([a, b, c].filter((id) => /^[\da-f-]{36}$/.test(id))).size).toBe(3);
  expect([five, shell, dotenv, nextYear]).toEqual([
    "5",
    "yes",
    "from dotenv",
    `${Number(iso.slice(0, 4)) + 1}, ${iso.slice(5, 7)}`,
  ]);
  for (const time of [(Number(hourAgo) + 3600) * 1000, Date.parse(rfc), Date.parse(local)]) {
    expect(Math.abs(time - Date.parse(iso))).toBeLessThan(60_000);
  }
  expect([rfc.slice(-3), local.slice(-6)]).toEqual(["GMT", "+09:00"]);
  expect(await send('body = "{{$timestamp 1 fortnight}}"')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("y, Q, M"),
  });
});

test("values that add up to gigabytes are refused by name", async () => {
  const work = project({
    "a.http": `@a = ${"x".repeat(2 ** 20)}\nPOST localhost\n\n${"{{a}}".repeat(3000)}`,
  });
  const { code, stderr } = await work.run(["a.http", "--dry-run"]);
  expect([code, stderr]).toEqual([2, expect.stringContaining('"a" takes a text past the limit of 512 MB')]);
});
