import { readFile } from "node:fs/promises";
import {
  type App,
  Content,
  fileError,
  formatDiagnostic,
  formatTable,
  HailError,
  indentJson,
  printable,
  type Query,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import { KINDS } from "./errors.ts";
import { formatSignature } from "./signature.ts";

const USAGE = "usage: hail query EXPR [FILE]";

export async function runQuery(args: string[], app: App): Promise<number> {
  if (app.flags.has("functions")) return listFunctions(app);
  const [expression, path, extra] = args;
  if (expression === undefined) throw new UsageError("query needs an expression", { hint: USAGE });
  if (extra !== undefined)
    throw new UsageError(`unexpected argument "${extra}"`, { hint: `quote the expression; ${USAGE}` });
  try {
    const query = await app.plugins.query(expression);
    await print(app, await query.run(await readInput(app, query, path)));
    return 0;
  } catch (error) {
    if (!(error instanceof HailError && KINDS.some((kind) => error.message.startsWith(`${kind}:`))))
      throw error;
    // Scripts read the kind from the start of the line, as they do with other JMESPath tools.
    app.stderr.write(formatDiagnostic(error).replace(/^error: /, ""));
    return error.exitCode;
  }
}

async function readInput(app: App, query: Query, path = "-"): Promise<Content> {
  const fromFile = path !== "-";
  const needsNone = !fromFile && query.reads?.length === 0;
  if (!fromFile && process.getBuiltinModule("node:tty").isatty(0)) {
    if (needsNone) return Content.of({});
    app.stderr.write("Reading JSON from the terminal; end it with Ctrl+D, or name a file.\n");
  }
  const bytes = await (fromFile ? readFile(path) : Bun.stdin.bytes()).catch((error) => {
    throw fileError("read", fromFile ? path : "standard input", error);
  });
  return needsNone && bytes.length === 0 ? Content.of({}) : new Content(bytes);
}

async function print(app: App, result: unknown): Promise<void> {
  const { stdout, flags, settings } = app;
  if (result instanceof Content)
    return stdout.write(stdout.isTerminal ? printable(result.text()) : result.bytes);
  const raw = typeof result === "string" && flags.has("raw");
  if (!raw && settings.output === "yaml") return void (await app.print(result ?? null));
  const text = raw ? result : stringifyJson(result, 2);
  const safe = stdout.isTerminal ? printable(text) : text;
  stdout.write(`${stdout.color && !raw ? indentJson(safe, { color: true }) : safe}\n`);
}

async function listFunctions(app: App): Promise<number> {
  const rows = [];
  for (const name of await app.plugins.names("functions")) {
    const found = await app.plugins.get("functions", name);
    if (found) rows.push({ name, usage: formatSignature(name, found), summary: found.summary ?? "" });
  }
  const rank = ({ name }: { name: string }): string => name.replace(/^_/, "~").toLowerCase();
  rows.sort((a, b) => (rank(a) < rank(b) ? -1 : 1));
  if (!(await app.print(rows)))
    app.write(printable(formatTable(rows.map((row) => [row.usage, row.summary]))));
  return 0;
}
