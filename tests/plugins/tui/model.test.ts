import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Content } from "hail/plugin";
import { ACTIONS, BINDINGS, SCOPES } from "../../../plugins/tui/bindings.ts";
import { actionFor, keyLabel, readKeymap } from "../../../plugins/tui/keymap.ts";
import type { Message } from "../../../plugins/tui/messages.ts";
import { initialModel, type Model } from "../../../plugins/tui/model.ts";
import { runProgram } from "../../../plugins/tui/runtime/program.ts";
import { subscriptions } from "../../../plugins/tui/sources/subscriptions.ts";
import { readBody } from "../../../plugins/tui/text/body.ts";
import { update } from "../../../plugins/tui/update/update.ts";
import { view } from "../../../plugins/tui/view.ts";
import { createRequest } from "../../../src/workspace/collection.ts";
import { ROOT } from "../../support/hail.ts";

const NASTY = "東京\t😀\x1b]0;x\x07\r\n";
const file = "/w/api.toml";
const requests = ["a", NASTY, "c"].map((name) => ({
  ...createRequest({ name, url: `localhost/${name}`, headers: { A: "b" }, json: { [name]: 1 } }),
  id: `${file}#${name}`,
  file,
}));
const body = await readBody(
  new Content(JSON.stringify(Array(40).fill(NASTY.repeat(9)))),
  new AbortController().signal,
);
const head = { status: 200, statusText: NASTY, httpVersion: "1.1", headers: [[NASTY, NASTY] as const] };
const checks = [{ expression: NASTY, passed: false, message: NASTY }];
const timings = { dns: 1, connect: 0, tls: 0, firstByte: 2, total: 3 };
const result = {
  run: 0,
  outcome: "failed",
  startedAt: 1,
  duration: 3,
  size: 9,
  checks,
  head,
  body,
  timings,
} as const;

const apply = (model: Model, ...messages: Message[]) =>
  messages.reduce((each, message) => update(each, message)[0], model);
const key = (name: string): Message => ({ type: "key", name, text: name.length === 1 ? name : undefined });

function opened() {
  const model = initialModel({ width: 80, height: 24 }, "/w");
  const collections = [{ name: "api", file, format: "toml", requests, warnings: [{ message: NASTY }] }];
  const workspace = { ...model.workspace, collections, profile: NASTY, profiles: [NASTY] };
  return apply(model, { type: "loaded", workspace });
}

test("whatever happens, at any size, every row is exactly as wide as the terminal and holds only styles", () => {
  const keys = fc
    .constantFrom(...ACTIONS.flatMap((action) => BINDINGS[action].keys), "backspace", "東")
    .map(key);
  const message = fc.oneof(
    { arbitrary: keys, weight: 12 },
    fc
      .record({ width: fc.integer({ min: 1, max: 200 }), height: fc.integer({ min: 1, max: 50 }) })
      .map((size) => ({ type: "resized", size })),
    fc.record({ type: fc.constant("mouse"), x: fc.nat(90), y: fc.nat(25), wheel: fc.constantFrom(-1, 0, 1) }),
    fc.constantFrom<Message>(
      { type: "paste", text: NASTY },
      { type: "create", keys: { url: NASTY } },
      { type: "failed", problem: { message: NASTY, hint: NASTY } },
      { type: "asked", id: 1, question: { kind: "confirm", message: NASTY, details: Array(40).fill(NASTY) } },
      {
        type: "variablesRead",
        variables: [{ name: NASTY, value: NASTY, shown: NASTY, secret: false, source: NASTY, hides: [] }],
      },
      ...requests.map(({ id }): Message => ({ type: "recalled", id, result, use: "chosen" })),
    ),
  );
  fc.assert(
    fc.property(fc.array(message, { minLength: 20, maxLength: 60, size: "max" }), (messages) => {
      let model = opened();
      for (const each of messages) {
        model = apply(model, each as Message);
        const rows = view(model);
        expect(rows.map((row) => Bun.stringWidth(row))).toEqual(
          Array(model.size.height).fill(model.size.width),
        );
        expect(rows.join("").replace(/\x1b\[\d+m/g, "")).not.toMatch(/\p{Cc}/u);
      }
    }),
    { seed: 5, numRuns: Number(process.env.RUNS ?? 60) },
  );
});

test("at rest no timer runs, and a body in history is read only for the request that is selected", () => {
  const sources = (model: Model) => subscriptions({} as never, model).map((each) => each.key.split(" ")[0]);
  const latest = new Map([[requests[2].id, { id: 9, outcome: "passed", status: 200 } as never]]);
  const model = apply(opened(), { type: "historyRead", latest });
  expect(sources(model)).toEqual(["watch", "preview"]);
  expect(sources(apply(model, key("G")))).toEqual(["watch", "preview", "recall"]);
  expect(sources(apply(model, key("r")))).toEqual(["watch", "preview", "run", "spinner"]);
  expect(sources(apply(model, key("r"), key("escape")))).toEqual(["watch", "preview"]);
});

test("the runtime stops a source that leaves the list, and every source when the view throws", async () => {
  const log: string[] = [];
  const source = (name: string, next?: string) => ({
    key: name,
    start(send, signal) {
      signal.addEventListener("abort", () => {
        log.push(`stop ${name}`);
        send("too late");
      });
      if (next) send(next);
    },
  });
  const program = {
    update: (_: string, message: string) => [message] as const,
    subscriptions: (model: string) => [source("terminal"), model === "a" ? source("a", "b") : source(model)],
    draw(model: string) {
      throw new Error(`cannot draw ${model}`);
    },
    perform() {},
    failed: String,
  };
  await expect(runProgram(program, "", ["a"], new AbortController().signal)).rejects.toThrow("cannot draw b");
  expect(log).toEqual(["stop a", "stop terminal", "stop b"]);
});

test("no two actions of one scope share a key", () => {
  const all = ACTIONS.flatMap((action) =>
    BINDINGS[action].keys.map((name) => `${BINDINGS[action].scope} ${name}`),
  );
  expect(all).toEqual([...new Set(all)]);
});

test("a rebound key is taken from its old action, and a key that does not exist is refused", () => {
  const { keymap, warnings } = readKeymap({ send: ["v", "Shift+X", "PgDn"], quit: ["hyper+q"] });
  expect(["v", "X", "pageDown", "r", "q"].map((name) => actionFor(keymap, ["global"], name))).toEqual([
    "send",
    "send",
    "send",
    undefined,
    "quit",
  ]);
  expect(warnings.map(({ message }) => message)).toEqual(['[keys] quit: "hyper+q" is not a key']);
});

test("the manual's key table is the bindings table", async () => {
  const rows = ACTIONS.map((action) => {
    const { scope, keys, summary } = BINDINGS[action];
    return `| ${SCOPES[scope]} | ${keys.map((name) => `\`${keyLabel(name)}\``).join(" ")} | ${summary} | \`${action}\` |`;
  });
  const manual = await Bun.file(`${ROOT}/docs/tui.md`).text();
  expect(
    manual.split("| Where | Keys | What it does | Action |\n|---|---|---|---|\n")[1].split("\n\n")[0].trim(),
  ).toBe(rows.join("\n"));
});

test("the sidebar does not repeat a method that a name starts with", () => {
  const { workspace } = opened();
  const named = [{ ...requests[0], name: "POST /a" }];
  const collections = [{ ...workspace.collections[0], requests: named }];
  const screen = view(apply(opened(), { type: "loaded", workspace: { ...workspace, collections } }));
  expect(Bun.stripANSI(screen[2])).toMatch(/^│ +POST +\/a /);
});

test("keys that wait for variables are dropped when those cannot be read, and the keyboard works again", () => {
  const failed: Message = { type: "failed", problem: { message: "no" } };
  const model = apply(opened(), key("v"), key("x"), failed, key("escape"));
  expect(model.overlays).toEqual([]);
});
