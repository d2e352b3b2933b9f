import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { randomBytes } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BINARY, type Project, project } from "../support/hail.ts";
import { formsOf, notesApi, PASSWORD, reply, request, TOKEN } from "../support/notes-api.ts";
import { recorder } from "../support/recorder.ts";

const listed = async ({ run }: Project, ...args: string[]) =>
  (await run(["history", ...args, "-o", "json"])).json();
/** History would pack a regular body into a write too short to be caught half done. */
const incompressible = randomBytes(5e6);
const storeOf = ({ home }: Project) => join(home, "history.db");

function integrityOf(work: Project) {
  using db = new Database(storeOf(work));
  const orphans = "SELECT (SELECT count(*) FROM runs) - (SELECT count(*) FROM runs JOIN details USING (id))";
  return [db.query("PRAGMA integrity_check").values()[0][0], db.query(orphans).values()[0][0]];
}

describe("list, show and clear", () => {
  test("cover the workspace, a folder, a file or a request", async () => {
    using server = await notesApi();
    const body = '{"z":2.50,"10":9007199254740993}';
    const work = project({
      "sub/api.toml": request("One", reply(server.url, body)) + request("Two", `${server.url}/notes`),
    });
    await work.run(["run", "sub/api.toml", "--all"]);
    await work.run([`${server.url}/reply`]);
    const ids = async (...args: string[]) => (await listed(work, ...args)).map(({ id }) => id);
    expect(await Promise.all([ids(), ids("sub"), ids("sub/api", "one"), ids("-n", "1")])).toEqual([
      [3, 2, 1],
      [2, 1],
      [1],
      [3],
    ]);
    expect((await work.run(["history"])).stdout).toMatch(/^2 .* 401 .*sub\/api.toml Two +GET http/m);
    expect((await work.run(["history", "show", "1"])).stdout).toContain(
      '{\n  "z": 2.50,\n  "10": 9007199254740993\n}',
    );
    expect(await listed(work, "show", "2")).toMatchObject({
      name: "Two",
      status: 401,
      outcome: "failed",
      body: { error: "log in first" },
    });
    expect(statSync(storeOf(work)).mode & 0o077).toBe(0);

    rmSync(work.path("sub/api.toml"));
    expect((await work.run(["history", "clear", "sub/api.toml", "Two"])).stdout).toBe("Removed 1 run.\n");
    expect((await project().run(["history", "clear"], { env: { HAIL_HOME: work.home } })).stdout).toBe(
      "Removed 0 runs.\n",
    );
    expect((await work.run(["history", "clear"])).stdout).toBe("Removed 2 runs.\n");
    expect(readFileSync(storeOf(work), "latin1")).not.toContain("9007199254740993");
  });

  test.each(["show 9", "show", "replay x", "missing.toml", "clear missing.toml"])(
    "hail history %s is refused",
    async (args) => {
      const { code, stderr } = await project().run(["history", ...args.split(" ")]);
      expect([code, stderr.slice(0, 6)]).toEqual([2, "error:"]);
    },
  );

  test("a flag, a setting and @no-log each turn it off", async () => {
    using server = await recorder();
    const work = project({
      "quiet.http": `# @no-log\nGET ${server.url}\n`,
      "off/hail.toml": "history = false",
    });
    await Promise.all([
      work.run([server.url, "--no-history"]),
      work.run([server.url], { cwd: "off" }),
      work.run([server.url], { env: { HAIL_HISTORY: "false" } }),
      work.run(["quiet.http"]),
    ]);
    expect([server.seen.length, existsSync(storeOf(work))]).toEqual([4, false]);
  });
});

describe("replay", () => {
  test("uses the run's profile and flags, and remembers neither", async () => {
    using server = await recorder();
    const work = project({
      "hail.toml":
        'profile = "dev"\n[profiles.dev.variables]\nat = "dev"\n[profiles.prod.variables]\nat = "prod"',
      "api.toml": request("A", `${server.url}/{{at}}/{{id}}`, {
        auth: { type: "apiKey", in: "query", name: "k", value: TOKEN },
      }),
    });
    await work.run(["run", "api.toml", "-p", "prod", "-e", "id=007", "-H", "X-A: \\{{b}}", "-b", '{"a":1}']);
    expect(await work.run(["history", "replay", "1"])).toMatchObject({ code: 0, stdout: "ok", stderr: "" });
    const [first, second] = server.seen.map(({ method, target, headers, text }) => ({
      method,
      target,
      headers: headers.toSorted(),
      text,
    }));
    expect(second).toEqual(first);
    await work.run(["run", "api.toml", "-e", "id=1"]);
    expect(server.last.target).toStartWith("/dev/1");
  });

  test("sends a typed request as it was first sent, unless part of it was masked", async () => {
    using server = await recorder(({ target }) =>
      target === "/old" ? { status: 302, headers: { Location: "/new" } } : {},
    );
    const { run } = project();
    await run(["POST", `${server.url}/old`, "-b", "a=1"]);
    await run([server.url, "-H", `Authorization: Bearer ${TOKEN}`]);
    await run(["history", "replay", "1"]);
    expect(server.seen[3]).toMatchObject({ method: "POST", target: "/old", text: "a=1" });
    const refused = await run(["history", "replay", "2"]);
    expect([refused.code, server.seen.length]).toEqual([2, 5]);
    expect(refused.stderr).toContain("pass it again with -H 'Authorization: …'");
    await run(["history", "replay", "2", "-H", "Authorization: Bearer new"]);
    expect(server.last.header("authorization")).toBe("Bearer new");
  });

  test("does not send a DELETE somewhere else unasked, and says when the request is gone", async () => {
    using server = await recorder();
    const work = project({ "api.toml": request("A", `${server.url}/1`, { method: "DELETE" }) });
    await work.run(["run", "api.toml"]);
    work.write("api.toml", request("A", `${server.url}/2`, { method: "DELETE" }));
    expect((await work.run(["history", "replay", "1"])).stderr).toMatch(
      /not sent.*then: DELETE .*\/1\n.*now: +DELETE .*\/2/s,
    );
    expect(server.seen).toHaveLength(1);
    expect((await work.run(["history", "replay", "1", "-y"])).code).toBe(0);
    work.write("api.toml", request("B", server.url));
    expect((await work.run(["history", "replay", "1"])).stderr).toContain(
      'no longer has a request named "A"',
    );
  });
});

describe("no secret reaches the database", () => {
  const expectNone = (work: Project, ...secrets: string[]) => {
    const stored = readFileSync(storeOf(work), "latin1");
    for (const form of secrets.flatMap(formsOf)) expect(stored).not.toContain(form);
    expect(stored).toContain("****");
  };

  test("from auth, variables, cookies, a URL or a response, whatever echoes it", async () => {
    using server = await recorder(({ raw, target }) => {
      const headers = { "Set-Cookie": "sid=cookie-value-1", Location: "/done#access_token=in-a-fragment" };
      if (target !== "/wide")
        return { headers, json: { echo: raw.toString(), refresh_token: "issued-value-1" } };
      return {
        headers: { "Content-Type": "text/plain; charset=utf-16le" },
        body: Buffer.from(`it is ${PASSWORD}`, "utf16le"),
      };
    });
    const work = project({
      "api.toml":
        request("Basic", server.url, {
          auth: { type: "basic", username: "ann", password: "{{pw}}" },
          form: { p: "{{pw}}" },
          assert: ["body.refresh_token == '{{pw}}'"],
        }) + request("Wide", `${server.url}/wide`),
      "plain.http": `GET ${server.url}/a?api_key=literal-key-1\n\n###\nGET ${server.url.replace("//", "//bob:in-the-url@")}/b\n`,
    });
    await work.run([
      "run",
      "api.toml",
      "--all",
      "--reveal",
      "-e",
      `pw=${PASSWORD}`,
      "-e",
      "unused=never-sent-1",
    ]);
    await work.run(["run", "plain.http", "--all"]);
    expect(await listed(work)).toHaveLength(4);
    expectNone(
      work,
      PASSWORD,
      `ann:${PASSWORD}`,
      "cookie-value-1",
      "issued-value-1",
      "literal-key-1",
      "in-the-url",
      "in-a-fragment",
      "never-sent-1",
    );
    expect((await work.run(["history", "replay", "3"])).code).toBe(0);
    expect(server.last.target).toBe("/a?api_key=literal-key-1");
  });

  test.each([
    ["in the same run", "{{v}}", [["Get", "Use"]]],
    ["in a later run", "{{v}}", [["Get"], ["Use"]]],
    ["through a reference", "{{Get.response.body.$.value}}", [["Use"]]],
  ])("when a value only turns out to be one %s", async (_, token, runs) => {
    using server = await recorder(({ target }) => ({ json: target === "/get" ? { value: TOKEN } : {} }));
    const work = project({
      "api.toml":
        request("Get", `${server.url}/get`, token === "{{v}}" ? { extract: { v: "value" } } : {}) +
        request("Use", server.url, { auth: { type: "bearer", token } }),
    });
    for (const names of runs) await work.run(["run", "api.toml", ...names]);
    expect(server.last.header("authorization")).toBe(`Bearer ${TOKEN}`);
    expectNone(work, TOKEN);
  });
});

describe("the store", () => {
  test("keeps all of twenty runs at once", async () => {
    const together = Promise.withResolvers<void>();
    using server = await recorder(async () => {
      if (server.seen.length === 20) together.resolve();
      return together.promise.then(() => ({ body: "ok" }));
    });
    const work = project();
    const results = await Promise.all(Array.from({ length: 20 }, () => work.run([server.url])));
    expect(results.map(({ stderr }) => stderr).join("")).toBe("");
    expect(await listed(work)).toHaveLength(20);
    expect(integrityOf(work)).toEqual(["ok", 0]);
  });

  test("is whole after a kill in mid-write", async () => {
    using server = await recorder(({ target }) => ({
      body: target === "/big" ? incompressible : "small",
    }));
    const work = project({
      "api.toml": Array.from({ length: 30 }, (_, at) => request(`r${at}`, `${server.url}/big`)).join(""),
    });
    await work.run([server.url]);
    const journal = `${storeOf(work)}-journal`;
    // The journal exists only during a write, so one that outlives the process proves when it died.
    while (!existsSync(journal)) {
      const child = work.spawn(["run", "api.toml", "--all"]);
      void child.stdout.pipeTo(new WritableStream());
      while (!existsSync(journal) && child.exitCode === null) await Bun.sleep(1);
      child.kill("SIGKILL");
      await child.exited;
    }
    expect((await work.run([server.url])).stderr).toBe("");
    expect(await listed(work, "show", "1")).toMatchObject({ body: "small" });
    expect(integrityOf(work)).toEqual(["ok", 0]);
  });

  test("sets a damaged file aside, and goes on", async () => {
    using server = await recorder();
    const work = project();
    writeFileSync(storeOf(work), "not a database ".repeat(100));
    const { code, stdout, stderr } = await work.run([server.url]);
    expect([code, stdout]).toEqual([0, "ok"]);
    expect(stderr).toContain("set aside");
    const aside = readdirSync(work.home).find((name) => name.includes("damaged")) ?? "";
    expect(readFileSync(join(work.home, aside), "utf8")).toBe("not a database ".repeat(100));
    expect(await listed(work)).toHaveLength(1);
  });

  const faults: [string, (db: Database, path: string) => unknown][] = [
    ["locked", (db) => db.run("BEGIN EXCLUSIVE")],
    ["newer hail", (db) => db.run("PRAGMA user_version = 99")],
  ];

  test.each(faults)("only warns when it cannot be written: %s", async (reason, spoil) => {
    using server = await recorder();
    const work = project();
    await work.run([server.url]);
    using db = new Database(storeOf(work));
    spoil(db, storeOf(work));
    const { code, stdout, stderr } = await work.run([server.url]);
    expect([code, stdout]).toEqual([0, "ok"]);
    expect(stderr).toMatch(new RegExp(`^warning: history is not available.*${reason}.*\n$`));
    expect(db.query("SELECT count(*) FROM runs").values()).toEqual([[1]]);
  });

  // Permissions hold for root only once it has given up the capabilities that override them.
  const isRoot = process.getuid?.() === 0;
  const restricted = isRoot ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search", BINARY] : [BINARY];
  const canRestrict =
    !isRoot || (Bun.which("setpriv") && Bun.spawnSync([...restricted, "--version"]).success);

  test.skipIf(process.platform === "win32" || !canRestrict)(
    "says so when it is read-only, or out of reach",
    async () => {
      using server = await recorder();
      const work = project();
      const run = async (...args: string[]) => {
        const child = Bun.spawn([...restricted, ...args], { cwd: work.dir, env: work.env, stderr: "pipe" });
        const [code, stdout, stderr] = await Promise.all([
          child.exited,
          child.stdout.text(),
          child.stderr.text(),
        ]);
        expect(stderr).toContain("history is not available");
        return [code, stdout];
      };
      await work.run([server.url]);
      for (const [path, mode] of [
        [storeOf(work), 0o400],
        [work.home, 0o500],
        [work.home, 0],
      ] as const) {
        chmodSync(path, mode);
        try {
          expect(await run(server.url)).toEqual([0, "ok"]);
          expect(await run("history", "clear")).toEqual([1, ""]);
        } finally {
          chmodSync(path, 0o700);
        }
      }
      expect(await listed(work)).toHaveLength(1);
    },
  );

  test("only warns when there is no room, and keeps what it had", async () => {
    using server = await recorder(({ target }) => ({
      body: target === "/big" ? Buffer.alloc(1e6, "x") : "ok",
    }));
    const work = project();
    await work.run([server.url]);
    const script = `trap "" XFSZ; ulimit -f 200; exec "$0" ${server.url}/big`;
    const child = Bun.spawn(["sh", "-c", script, BINARY], { cwd: work.dir, env: work.env, stderr: "pipe" });
    const [stdout, stderr] = await Promise.all([child.stdout.text(), child.stderr.text()]);
    expect([await child.exited, stdout.length]).toEqual([0, 1e6]);
    expect(stderr).toStartWith("warning: history is not available");
    expect(await listed(work)).toHaveLength(1);
  });

  test("keeps the first 5 MB of a body, and says so", async () => {
    using server = await recorder(() => ({ body: Buffer.alloc(6e6, "x") }));
    const work = project();
    expect((await work.run([server.url])).bytes).toHaveLength(6e6);
    const { body, size, truncated } = await listed(work, "show", "1");
    expect([body.length, size, truncated]).toEqual([5 * 2 ** 20, 6e6, true]);
  });
});
