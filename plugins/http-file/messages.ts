import type { Table } from "hail/plugin";
import { toSeconds } from "./directive-kinds.ts";
import type { Draft } from "./draft.ts";
import { joinLines, slice, spanOf, type Token, trimBlank } from "./lines.ts";
import { readOptions } from "./words.ts";

const DIVIDER = /^\s*===(?=\s|$|wait-for-server|\/\/)/i;

/** JetBrains' script: messages between `===` lines. Each `=== wait-for-server` waits for one message. */
export function readMessages(lines: Token[], draft: Draft): void {
  let options: Table = {};
  let pending: Token[] = [];
  const flush = (): void => {
    const text = trimBlank(pending);
    if (text.length > 0)
      draft.push("messages", { send: joinLines(text).trimEnd(), ...options }, spanOf(text));
    [options, pending] = [{}, []];
  };
  for (const line of lines) {
    const divider = DIVIDER.exec(line.text);
    if (!divider) {
      pending.push(line);
      continue;
    }
    flush();
    const at = slice(line);
    const { words, options: given } = readOptions(line.text.slice(divider[0].length));
    const [first = "//"] = words;
    const step: Table = { ...given };
    if (given.timeout !== undefined) step.timeout = toSeconds(given.timeout, at, draft);
    if (first.toLowerCase() === "wait-for-server") draft.push("messages", { expect: "", ...step }, at);
    else if (!/^(\/\/|#)/.test(first))
      draft.fail(at, `unknown word "${first}" after ===`, "only wait-for-server may follow it");
    else if (given.send === undefined) options = step;
    else draft.push("messages", step, at);
  }
  flush();
}
