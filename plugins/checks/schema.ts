import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import {
  dereference,
  type OutputUnit,
  type Schema,
  type SchemaDraft,
  type ValidationResult,
  validate,
} from "@cfworker/json-schema";
import {
  type Context,
  displayPath,
  type FileRef,
  HailError,
  isTable,
  type Json,
  messageOf,
  SourceFile,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import { type Rule, shorten } from "./rule.ts";

const SHOWN_PROBLEMS = 20;
const DRAFTS: [RegExp, SchemaDraft][] = [
  [/draft-0[34]/, "4"],
  [/draft-0[67]/, "7"],
  [/2019-09/, "2019-09"],
];
/** These only say that something further in is wrong, and that is reported too. */
const WRAPPER =
  /^(\$ref|\$recursiveRef|allOf|if|(pattern|additional|unevaluated)?properties|(prefix|additional|unevaluated)?items)$/i;

type Lookup = Record<string, Schema | boolean>;
interface Loaded {
  root: Schema | boolean;
  lookup: Lookup;
  /** Each file that was read, with the time of its last change. */
  files: Map<string, number>;
}

const cache = new Map<string, Loaded>();

export async function schemaRule(context: Context, ref: FileRef): Promise<Rule> {
  const { root, lookup } = await load(context, ref).catch((error) => {
    if (error instanceof HailError) error.position ??= context.spec.locate("schema");
    throw error;
  });
  const declared = typeof root === "object" ? String(root.$schema) : "";
  const draft = DRAFTS.find(([pattern]) => pattern.test(declared))?.[1] ?? "2020-12";
  return {
    expression: `schema ${ref.path}`,
    at: ["schema"],
    needsBody: true,
    judge({ body }) {
      const exact = body.json();
      // The validator knows no bigint, so it gets a parse of its own.
      const check = (data: unknown): ValidationResult => validate(data, root, draft, lookup, false);
      const rounded = check(JSON.parse(body.text()));
      const mayHaveCollided = rounded.errors.some(({ keyword }) => keyword === "uniqueItems");
      const { valid, errors } = mayHaveCollided ? check(keptApart(exact)) : rounded;
      if (valid) return undefined;
      const causes = errors.filter(({ keyword }) => !WRAPPER.test(keyword));
      const lines = [...new Set(causes.map((problem) => describe(problem, exact)))];
      const more = lines.length > SHOWN_PROBLEMS ? [`and ${lines.length - SHOWN_PROBLEMS} more`] : [];
      return [...lines.slice(0, SHOWN_PROBLEMS), ...more].join("\n");
    },
  };
}

/** Neighbouring 64-bit IDs round to one double. Here each gets a double of its own, in the same order. */
function keptApart(data: Json): unknown {
  const copy = (change: (value: bigint) => unknown): unknown =>
    JSON.parse(JSON.stringify(data, (_, value) => (typeof value === "bigint" ? change(value) : value)));
  const doubles = new Map<bigint, number>();
  copy((value) => void doubles.set(value, 0));
  let last = Number.NEGATIVE_INFINITY;
  for (const value of [...doubles.keys()].sort((a, b) => (a < b ? -1 : 1))) {
    last = Number(value) > last ? Number(value) : last + Math.abs(last) * Number.EPSILON;
    doubles.set(value, last);
  }
  return copy((value) => doubles.get(value));
}

function describe({ instanceLocation, keyword, error }: OutputUnit, data: unknown): string {
  let path = "body";
  let value = data;
  for (const step of instanceLocation.split("/").slice(1)) {
    const key = decodeURIComponent(step).replaceAll("~1", "/").replaceAll("~0", "~");
    path += Array.isArray(value) ? `[${key}]` : `.${key}`;
    value = (value as Record<string, unknown> | undefined)?.[key];
  }
  if (keyword === "false") return `${path} is not allowed`;
  const isScalar = typeof value !== "object" || value === null;
  return `${path}${isScalar ? ` is ${shorten(stringifyJson(value))}` : ""}: ${error}`;
}

async function load(context: Context, ref: FileRef): Promise<Loaded> {
  const path = await context.file(ref);
  const known = cache.get(path);
  if (known?.files.entries().every(([file, time]) => Bun.file(file).lastModified === time)) return known;
  const loaded: Loaded = { root: true, lookup: Object.create(null), files: new Map() };
  loaded.root = await addFile(context, loaded, path, pathToFileURL(path));
  cache.set(path, loaded);
  return loaded;
}

/** Reads a schema, and the files beside it that its `$ref`s name. Nothing is fetched. */
async function addFile(context: Context, loaded: Loaded, path: string, url: URL): Promise<Schema | boolean> {
  const { lookup, files } = loaded;
  const fail = (problem: string, hint?: string): never => {
    throw new UsageError(`the schema ${displayPath(path)} ${problem}`, { hint });
  };
  const { text } = SourceFile.read(path);
  files.set(path, Bun.file(path).lastModified);
  let schema: unknown;
  try {
    schema = Bun.JSONC.parse(text.trim() || "null");
  } catch (error) {
    fail(`is not JSON: ${messageOf(error)}`);
  }
  if (!isTable(schema) && typeof schema !== "boolean") return fail("must be a JSON object");
  let own: Lookup = {};
  try {
    own = dereference(schema, undefined, url);
  } catch (error) {
    fail(`cannot be used: ${messageOf(error)}`);
  }
  // A file with an `$id` is filed under that, but may be referred to by its name.
  const base = (typeof schema === "object" && schema.__absolute_uri__) || url.href;
  for (const [uri, part] of Object.entries(own)) {
    lookup[uri] = part;
    if (uri.split("#")[0] === base) lookup[url.href + uri.slice(String(base).length)] = part;
  }
  for (const part of Object.values(own)) {
    if (typeof part !== "object") continue;
    if (typeof part.$dynamicRef === "string") fail("uses $dynamicRef, which hail cannot follow", "use $ref");
    const { $ref, __absolute_ref__: target } = part;
    if (typeof $ref !== "string" || !target || target in lookup) continue;
    const [name = ""] = $ref.split("#");
    const [whole = ""] = target.split("#");
    if (name && !(whole in lookup) && !URL.canParse(name)) {
      const file = resolve(dirname(path), decodeURIComponent(name));
      await addFile(context, loaded, await context.file({ path: file, folder: "" }), new URL(whole));
    }
    if (!(target in lookup))
      fail(
        `refers to "${$ref}", which was not found`,
        "a $ref may name a part of the schema, or a file beside it",
      );
  }
  return schema;
}
