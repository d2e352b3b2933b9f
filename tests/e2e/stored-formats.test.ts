// tests/fixtures/state-vN holds what a released version wrote. Add a folder for a new format; never change one.
import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { project, ROOT } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";

const VERSION_1 = join(ROOT, "tests/fixtures/state-v1");

/** The fixture's workspace is `/workspace`, which is moved to where this test's files are. */
function restored() {
  const read = (name: string) => readFileSync(join(VERSION_1, name));
  const work = project({ "hail.toml": read("hail.toml"), "api.toml": read("api.toml") });
  const moves = {
    "history.db": `UPDATE runs SET workspace = ?1, file = replace(file, '/workspace/', ?1 || '${sep}')`,
    "state.db": "UPDATE entries SET workspace = ?1",
  };
  for (const [name, sql] of Object.entries(moves)) {
    writeFileSync(join(work.home, name), read(name));
    using db = new Database(join(work.home, name));
    expect(db.query("PRAGMA user_version").values()).toEqual([[1]]);
    db.run(sql, [work.dir]);
  }
  return work;
}

test("history of format 1 is read", async () => {
  const { run } = restored();
  const [list, login, user, logo] = await Promise.all(
    [[], ["show", "1"], ["show", "2"], ["show", "3"]].map((args) => run(["history", ...args, "-o", "json"])),
  );
  expect(list.json()).toMatchObject([
    { id: 3, file: null, status: 200 },
    { id: 2, file: "api.toml", name: "User", profile: "staging", status: 404, outcome: "failed" },
    { id: 1, file: "api.toml", name: "Login", method: "POST", size: 78, outcome: "passed" },
  ]);
  expect(login.json()).toMatchObject({
    request: { body: '{"user":"ann","password":"****"}' },
    body: { user: { name: "東京" } },
  });
  expect(user.json().assertions).toMatchObject([{ expression: "status == 200", passed: false }]);
  expect(logo.json()).toMatchObject({ body: "iVBORwD/", bodyEncoding: "base64" });
});

test("the profile, values, cookies and trust of format 1 still hold, and history grows", async () => {
  using server = await recorder();
  const { run } = restored();
  expect(await run(["run", "api.toml", "User", "-e", `base=${server.url}`])).toMatchObject({
    code: 0,
    stderr: "",
  });
  expect([server.last.target, server.last.header("authorization"), server.last.header("cookie")]).toEqual([
    "/users/9007199254740993?stage=staging&say=hello",
    "Bearer sample-token",
    "sid=sample-cookie",
  ]);
  expect((await run(["diff", "api.toml", "User"])).stdout).toContain("~ (status): 404 → 200");
});
