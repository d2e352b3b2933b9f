import { join } from "node:path";
import type { Flags } from "../api/app.ts";
import { writeAll } from "../api/atomic-file.ts";
import { UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import type { Pair } from "../api/header-list.ts";
import type { BodySpec, RequestKeys } from "../api/spec.ts";
import type { Layer } from "../workspace/defaults.ts";

/** The values of `-e`. */
export function givenVariables(flags: Flags): Map<string, string> {
  return new Map(flags.all("env").map((text) => split(text, "=", "-e NAME=VALUE")));
}

/** The request keys that flags set, or undefined when they set none. */
export async function readOverrides(flags: Flags): Promise<Layer | undefined> {
  const headers = flags.all("header").map((text) => split(text, ":", "-H 'Name: value'"));
  const when = <T>(name: string, value: T): T | undefined => (flags.has(name) ? value : undefined);
  const keys: RequestKeys = {
    headers: when(
      "header",
      headers.map(([name, value]) => [name, value.trim()]),
    ),
    body: await readBody(flags.get("body")),
    filter: flags.get("filter"),
    query: flags.get("query"),
    model: flags.get("model"),
    timeout: flags.number("timeout"),
    proxy: flags.get("proxy"),
    maxEvents: flags.number("max-events"),
    maxSeconds: flags.number("for"),
    tls: when("insecure", { insecureSkipVerify: true }),
    followRedirects: when("no-follow", false),
    history: when("no-history", false),
    reconnect: when("reconnect", true),
  };
  const given = Object.entries(keys).filter(([, value]) => value !== undefined);
  return given.length > 0 ? { ...Object.fromEntries(given), locate: () => undefined } : undefined;
}

function split(text: string, separator: string, form: string): Pair {
  const at = text.indexOf(separator);
  if (at > 0) return [text.slice(0, at).trim(), text.slice(at + 1)];
  throw new UsageError(`"${text}" has no name and "${separator}"`, { hint: `write ${form}` });
}

async function readBody(text: string | undefined): Promise<BodySpec | undefined> {
  if (text === undefined) return undefined;
  if (!text.startsWith("@")) return { kind: "text", text };
  const path = text.slice(1);
  const isPipe = path === "-" || fs.statSync(path, { throwIfNoEntry: false })?.isFIFO();
  const file = {
    path: isPipe ? await spool(path === "-" ? Bun.stdin : Bun.file(path)) : path,
    folder: process.cwd(),
    typed: true,
  };
  return { kind: "file", file };
}

/** A pipe goes through a private file: then its length is known, and a redirect or 401 can send it again. */
async function spool(source: Bun.BunFile): Promise<string> {
  const folder = fs.mkdtempSync(join(process.getBuiltinModule("node:os").tmpdir(), "hail-"));
  process.once("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, "stdin");
  const descriptor = fs.openSync(path, "w", 0o600);
  let start: string | undefined;
  for await (const chunk of source.stream()) {
    start ??= Buffer.from(chunk.subarray(0, 64)).toString();
    writeAll(descriptor, chunk);
  }
  fs.closeSync(descriptor);
  // The name gives the body its Content-Type.
  if (!/^\s*(\{\s*["}]|\[)/.test(start ?? "")) return path;
  fs.renameSync(path, `${path}.json`);
  return `${path}.json`;
}
