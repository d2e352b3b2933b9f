import { fileURLToPath, pathToFileURL } from "node:url";
import { type App, isTable, messageOf, type SourceFile, type Table } from "hail/plugin";
import type { Warn } from "../imported.ts";
import { isUrl, readData, readSource, tableOf } from "../source.ts";

const MAX_DOCUMENTS = 10_000;

/** Gives the table that a value is, or that its `$ref` leads to. One that leads nowhere is empty. */
export type Follow = (value: unknown) => Table;

/**
 * Loads every document that a spec refers to. A local spec reaches only files, and a fetched one only
 * its own origin, so a spec can neither read the disk from afar nor make hail call another host.
 */
export async function loadReferences(spec: Table, source: SourceFile, app: App, warn: Warn): Promise<Follow> {
  const root = isUrl(source.path) ? new URL(source.path) : pathToFileURL(source.path);
  const documents = new Map<string, unknown>([[root.href, spec]]);
  const failures = new Map<string, string>();
  /** The document that each `$ref` points into. */
  const targets = new WeakMap<object, string>();
  const seen = new Set<unknown>();

  const load = async (url: URL | null): Promise<unknown> => {
    if (url?.protocol !== root.protocol || url.host !== root.host)
      throw new Error(isUrl(root.href) ? "it is not on the spec's own server" : "it is not a local file");
    if (documents.size > MAX_DOCUMENTS) throw new Error(`it is past the limit of ${MAX_DOCUMENTS} files`);
    return readData(await readSource(isUrl(url.href) ? url.href : fileURLToPath(url), app), app, warn);
  };
  for (const [base, document] of documents) {
    for (const pending = [document]; pending.length > 0; ) {
      const node = pending.pop();
      if (typeof node !== "object" || node === null || seen.has(node)) continue;
      seen.add(node);
      for (const child of Object.values(node)) if (typeof child === "object") pending.push(child);
      if (!("$ref" in node) || typeof node.$ref !== "string") continue;
      const file = node.$ref.replace(/#.*/s, "");
      const url = file ? URL.parse(file, base) : null;
      const target = file ? (url?.href ?? file) : base;
      targets.set(node, target);
      if (documents.has(target)) continue;
      documents.set(target, await load(url).catch((error) => void failures.set(target, messageOf(error))));
      app.signal.throwIfAborted();
    }
  }

  const step = (node: Table, target: string): unknown => {
    const pointer = /#(.*)/s.exec(String(node.$ref))?.[1] ?? "";
    const found = /^(\/|$)/.test(pointer)
      ? keysOf(pointer).reduce((at, key) => (at as Table | undefined)?.[key], documents.get(target))
      : seen.values().find((each) => isTable(each) && each.$anchor === pointer);
    if (found === undefined)
      warn(`$ref ${node.$ref} is not followed: ${failures.get(target) ?? "there is nothing at that place"}`);
    return found;
  };
  return (value) => {
    let node = tableOf(value);
    let beside: Table | undefined;
    const trail = new Set<Table>();
    for (let target = targets.get(node); target !== undefined; target = targets.get(node)) {
      if (trail.has(node)) return {};
      trail.add(node);
      const { $ref: _, description: __, summary: ___, ...rest } = node;
      if (Object.keys(rest).length > 0) beside = { ...rest, ...beside };
      node = tableOf(step(node, target));
    }
    return beside ? { ...node, ...beside } : node;
  };
}

function keysOf(pointer: string): string[] {
  const decode = (key: string): string =>
    new URLSearchParams(`=${key.replace(/[+&]/g, encodeURIComponent)}`).get("") ?? "";
  return pointer
    .split("/")
    .slice(1)
    .map((key) => (key.includes("%") ? decode(key) : key).replaceAll("~1", "/").replaceAll("~0", "~"));
}
