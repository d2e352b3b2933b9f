import { type Document, isTable, type SourceFile, type Table } from "hail/plugin";
import { applyDirectives } from "./directives.ts";
import { Draft, toWarning } from "./draft.ts";
import { fail } from "./lines.ts";
import { type Block, type Field, outline } from "./outline.ts";
import { readRequest } from "./request.ts";

export function parseHttp(source: SourceFile): Document {
  const blocks = outline(source);
  const drafts = blocks.map((block) => (block.url.length > 0 ? readRequest(source, block) : undefined));
  const skipped = blocks.flatMap(({ notes }) => notes).find(({ message }) => message.endsWith("skipped"));
  if (skipped && !drafts.some(Boolean)) fail(source, skipped.at, "the file has no request", skipped.hint);
  return assemble(source, blocks, drafts);
}

/** Joins the blocks, and the request of each that has one, into a document. */
export function assemble(source: SourceFile, blocks: Block[], drafts: (Draft | undefined)[]): Document {
  const file = readVariables(source, blocks, drafts);
  const requests = drafts.filter((draft) => draft !== undefined);
  const names = new Set(requests.map(({ data }) => data.name));
  for (const { data } of requests) {
    if (data.dependsOn)
      data.dependsOn = (data.dependsOn as string[]).flatMap((each) => splitDependency(each, names));
  }
  let count = 0;
  return {
    data: { ...file.data, requests: requests.map(({ data }) => data) },
    locate: (path) =>
      path[0] === "requests" ? requests[path[1] as number]?.locate(path.slice(2)) : file.locate(path),
    warnings: blocks.flatMap(({ notes }, index) => {
      const request = drafts[index] && count++;
      return notes.map((note) => toWarning(source, note, request));
    }),
  };
}

/** restcli puts spaces between files, but a request's name may have spaces in it. */
function splitDependency(text: string, names: Set<unknown>): string[] {
  const words = text.split(/\s+/);
  const standsAlone = (word: string): boolean => names.has(word) || /\.[a-z]+(#|$)/i.test(word);
  return !names.has(text) && words.every(standsAlone) ? words : [text];
}

/** A variable holds for the whole file. Where it is defined again, a request sees the nearest above it. */
function readVariables(source: SourceFile, blocks: Block[], drafts: (Draft | undefined)[]): Draft {
  const file = new Draft(source);
  const last = new Map<string, Field>();
  for (const [index, block] of blocks.entries()) {
    for (const variable of block.variables) {
      file.set(["variables", variable.name.text], variable.value.text, variable.value);
      last.set(variable.name.text, variable);
    }
    const detailed = drafts[index]
      ? []
      : block.directives.filter(({ name }) => /^variable$/i.test(name.text));
    applyDirectives(detailed, block, file);
  }

  const earlier = new Map<string, Field>();
  const pass = (variable: Field): unknown =>
    last.get(variable.name.text) === variable
      ? earlier.delete(variable.name.text)
      : earlier.set(variable.name.text, variable);
  for (const [index, { variables, url }] of blocks.entries()) {
    const isAbove = ({ line }: Field): boolean => line.start < (url[0]?.line.start ?? 0);
    variables.filter(isAbove).forEach(pass);
    const draft = drafts[index];
    const own = (draft?.data.variables ?? {}) as Table;
    for (const [name, prompt] of Object.entries(own)) {
      const initial = earlier.get(name) ?? last.get(name);
      if (initial && isTable(prompt) && !prompt.options) prompt.value ??= initial.value.text;
    }
    for (const [name, { value }] of earlier) {
      if (!Object.hasOwn(own, name)) draft?.set(["variables", name], value.text, value);
    }
    variables.filter((variable) => !isAbove(variable)).forEach(pass);
  }
  return file;
}
