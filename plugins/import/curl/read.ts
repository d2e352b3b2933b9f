import { HailError, SourceFile, type Table, UsageError } from "hail/plugin";
import type { Imported, Warn } from "../imported.ts";
import { readBash } from "./bash.ts";
import { isForCmd, readCmd } from "./cmd.ts";
import { readOptions } from "./options.ts";
import { toRequest } from "./request.ts";
import { toTemplate } from "./words.ts";

const CURL = /(^|[/\\])curl(\.exe)?$/i;

/** Reads every curl command of a script, and the variables that the script sets. */
export function readCurl(file: SourceFile, warn: Warn): Imported {
  const source = new SourceFile(file.path, withLineFeeds(file.text).replaceAll("\0", "").toWellFormed());
  const imported: Imported = { name: "requests", requests: [], variables: {} };
  for (const { words, offset, input } of isForCmd(source.text)
    ? readCmd(source.text)
    : readBash(source, warn)) {
    const start = words.findIndex((word) => !/^(\w+=|(export|set|sudo|time|env|\{)$)/.test(word));
    for (const word of start < 0 ? words : []) {
      const [, name, value = ""] = /^(\w+)=(.*)/s.exec(word) ?? [];
      if (name) imported.variables[name] = toTemplate(value).replaceAll("$(", "\\$(");
    }
    if (!CURL.test(words[start] ?? "")) {
      const name = toTemplate(words[start] ?? "").slice(0, 20);
      if (!/^(|echo|printf|cat|\})$/.test(name)) warn(`the command "${name}" is not curl, and is left out`);
      continue;
    }
    try {
      if (words.some((word) => /^([–—]\w|[“‘])/.test(word)))
        throw new UsageError("the command has curly quotes or long dashes", { hint: "type them as ' and -" });
      for (const options of readOptions(words.slice(start + 1), warn)) {
        if (!options.has("url")) throw new UsageError("this curl command has no URL");
        for (const url of options.all("url"))
          imported.requests.push({ keys: toRequest(url, options, input, warn), group: [] });
      }
    } catch (error) {
      // The line's text is left out, as it may hold a credential.
      if (error instanceof HailError) error.position = { ...source.positionAt(offset), text: undefined };
      throw error;
    }
  }
  if (imported.requests.length === 0) throw new UsageError("there is no curl command in this text");
  return imported;
}

/** A CR is a line end when no LF stands alone, as a terminal's paste or Windows leaves it. */
function withLineFeeds(text: string): string {
  return /(?<!\r)\n/.test(text)
    ? text.replace(/(?<=[\\^])\r\n|\r(?=\n*$)/g, (end) => end.slice(1))
    : text.replace(/\r\n?/g, "\n");
}

/** The keys of the first request in pasted text. */
export function readPastedCurl(text: string, warn: Warn = () => {}): Table {
  const { requests, variables } = readCurl(new SourceFile("the pasted text", text), warn);
  if (requests.length > 1) warn(`only the first of ${requests.length} requests was taken`);
  const keys = requests[0]?.keys ?? {};
  if (Object.keys(variables).length === 0) return keys;
  return { ...keys, variables: { ...variables, ...(keys.variables as Table | undefined) } };
}
