import {
  type App,
  Content,
  formatDiagnostic,
  formatTable,
  HailError,
  indentJson,
  printable,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import { KINDS } from "./errors.ts";
import { NotJson, readInput } from "./input.ts";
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
    if (error instanceof NotJson) throw await error.locate();
    if (!(error instanceof HailError)) throw error;
    // `a:b` reads as a language's prefix, but is most often a slip in JMESPath.
    const message = error.message.replace(/^unknown query language/, "syntax: $&");
    if (!KINDS.some((kind) => message.startsWith(`${kind}:`))) throw error;
    // Scripts read the kind from the start of the line, as they do with other JMESPath tools.
    app.stderr.write(formatDiagnostic({ ...error, message }).replace(/^error: /, ""));
    return error.exitCode;
  }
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
