import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { join } from "node:path";
import { Content } from "hail/plugin";
import { HistoryStore } from "../../../src/store/history.ts";
import { tempFolder } from "../../support/hail.ts";

function open(folder = tempFolder(), workspace = "/work") {
  const warnings: string[] = [];
  const store = new HistoryStore(folder, workspace, ({ message }) => warnings.push(message));
  const body = new Content("body");
  const add = (name: string, file?: string) =>
    store.add({ file, name, request: { headers: [], body }, headers: [], body, checks: [] });
  return { store, add, warnings, folder };
}

test("a request keeps its newest 100 runs, and no body outlives its run", () => {
  const { store, add, folder } = open();
  add("Rare", "/work/a.toml");
  for (let run = 0; run < 103; run++) add("Often", "/work/a.toml");
  const kept = store.list({ file: "/work/a.toml", name: "Often" });
  expect([kept.length, kept[0].id, kept[99].id, store.get(1)?.name]).toEqual([100, 104, 5, "Rare"]);
  using db = new Database(join(folder, "history.db"));
  expect(db.query("SELECT count(*) FROM details").values()).toEqual([[101]]);
});

test("typed URLs keep 1,000 runs between them", () => {
  const { store, add } = open();
  for (let run = 0; run < 1002; run++) add(`GET /${run}`);
  expect([store.list().length, store.list().at(-1)?.name]).toEqual([1000, "GET /2"]);
});

test("a workspace has the runs of those inside it, and not of one whose name starts the same", () => {
  const outer = open();
  open(outer.folder, join("/work", "sub")).add("Inside");
  open(outer.folder, "/work2").add("Beside");
  expect(outer.store.latest().map(({ name }) => name)).toEqual(["Inside"]);
});

test("a name that was masked is found by the real one", () => {
  const { store, add } = open();
  add("GET /a[0]?key=****", "/work/a.http");
  const count = (name: string) => store.list({ file: "/work/a.http", name }).length;
  expect([count("GET /a[0]?key=secret"), count("GET /b[0]?key=secret")]).toEqual([1, 0]);
});

test("a value that was overwritten counts as damage", () => {
  const { store, add, warnings, folder } = open();
  add("A");
  using db = new Database(join(folder, "history.db"));
  db.run("UPDATE runs SET summary = '{\"ti'");
  expect(store.list()).toEqual([]);
  expect(warnings.join()).toContain("set aside");
});

test("a large response is kept compressed, and can be read and masked again", () => {
  const { store, folder } = open();
  const [text, empty] = [`late-secret${"x".repeat(2e6)}`, new Content("")];
  store.add(
    { name: "Big", request: { headers: [], body: empty }, headers: [], body: new Content(text), checks: [] },
    true,
  );
  expect([store.get(1)?.body.text() === text, Bun.file(join(folder, "history.db")).size < 1e5]).toEqual([
    true,
    true,
  ]);
  store.maskAgain({
    text: String,
    headers: (all) => [...all],
    body: (body) => new Content(body.text().replace("late-secret", "****")),
  });
  expect(store.get(1)?.body.text() === text.replace("late-secret", "****")).toBe(true);
});
