import {
  type App,
  type Comparison,
  Content,
  compareContent,
  isSecretName,
  type Json,
  parseJson,
  printable,
  stringifyJson,
} from "hail/plugin";
import { changeLine, hunksOf, sideBySide, unified } from "./layout.ts";
import { findSides, type Side } from "./sides.ts";

/** Exit 0 when the status and body are the same, and 1 when they differ. */
export async function runDiff(args: string[], app: App): Promise<number> {
  const ignore = app.flags.all("ignore");
  // A mistake in a path is found before anything is sent.
  compareContent(Content.of({}), Content.of({}), { ignore });
  const [left, right] = (await findSides(args, app)) as [Side, Side];
  const comparison = compareContent(await narrowed(left.body, app), await narrowed(right.body, app), {
    ignore,
  });
  noteSecrets(comparison, app);
  const isCut = left.truncated || right.truncated;
  if (isCut)
    await app.report(
      { message: "only the first 5 MB of a body are kept, so the rest was compared by size alone" },
      "warning",
    );
  if (ignore.length > 0 && comparison.kind !== "json")
    await app.report({ message: "--ignore has no effect, since the bodies are not both JSON" }, "warning");
  const facts = (isCut ? (["status", "size"] as const) : (["status"] as const)).filter(
    (key) => left[key] !== right[key],
  );
  const same = comparison.same && facts.length === 0;
  if ((app.settings.output ?? "text") !== "text")
    await app.print(describe(left, right, comparison, same, app));
  else if (same) app.stderr.write(printable(`No differences between ${left.label} and ${right.label}.\n`));
  else app.write(await layOut(left, right, comparison, facts, app));
  return same ? 0 : 1;
}

/** The engine looks for secrets only in the start of a long body. */
function noteSecrets({ changes }: Comparison, { secrets }: App): void {
  for (const { path, left, right } of changes) {
    if (!isSecretName(path.split(".").at(-1) ?? "") || /(^|\.)key$/i.test(path)) continue;
    for (const value of [left, right]) if (typeof value === "string") secrets.add(value);
  }
}

/** `--filter` and `-q` choose what is compared. A request's own filter only changes what is displayed. */
async function narrowed(body: Content, app: App): Promise<Content> {
  let content = body;
  for (const expression of [app.flags.get("filter"), app.flags.get("query")]) {
    if (!expression) continue;
    const result = await (await app.plugins.query(expression)).run(content);
    content = result instanceof Content ? result : Content.of(result, body.origin);
  }
  return content;
}

async function layOut(
  left: Side,
  right: Side,
  comparison: Comparison,
  facts: ("status" | "size")[],
  app: App,
): Promise<string> {
  const colors = await app.stdout.colors();
  const mask = (text: string): string => app.secrets.mask(text);
  const heading = (mark: string, { label, status, url }: Side): string =>
    colors.bold(printable(`${mark} ${label}  ${status}  ${mask(url)}`));
  const blocks = [
    [heading("---", left), heading("+++", right)],
    facts.map((key) => changeLine({ path: `(${key})`, left: left[key], right: right[key] }, mask, colors)),
    comparison.changes.map((change) => changeLine(change, mask, colors)),
  ];
  if (!comparison.same && app.stdout.isTerminal) {
    const beside = (row: Parameters<typeof sideBySide>[0]): string[] =>
      sideBySide(row, process.stdout.columns || 80, mask, colors);
    blocks.push([
      "",
      ...beside({ left: left.label, right: right.label, same: true }).map((line) => colors.bold(line)),
    ]);
    for (const { leftLine, rightLine, rows } of hunksOf(comparison.rows())) {
      if (leftLine + rightLine > 2) blocks.push([colors.dim("⋯")]);
      blocks.push(rows.flatMap(beside));
    }
  } else if (!comparison.same && comparison.kind !== "json") {
    for (const hunk of hunksOf(comparison.rows())) blocks.push(unified(hunk, mask, colors));
  }
  return `${blocks.flat().join("\n")}\n`;
}

function describe(left: Side, right: Side, comparison: Comparison, same: boolean, app: App): unknown {
  const mask = (text: string | undefined): string | undefined => text && app.secrets.mask(text);
  const side = ({ id, profile, url, status, size }: Side): unknown => ({
    id,
    profile,
    url: mask(url),
    status,
    size,
  });
  const value = (plain: Json | undefined): unknown => {
    if (plain === undefined) return undefined;
    const text = stringifyJson(plain);
    const masked = new Content(app.secrets.mask(text));
    if (masked.text() !== text) return masked.isJson ? masked.json() : masked.text();
    return app.settings.output === "json" ? plain : parseJson(text);
  };
  const changes = comparison.changes.map((change) => ({
    path: mask(change.path),
    left: value(change.left),
    right: value(change.right),
  }));
  let line = 0;
  const lines = (comparison.kind === "json" || comparison.same ? [] : comparison.rows()).flatMap((row) => {
    if (row.right !== undefined) line++;
    return row.same
      ? []
      : { line: row.right === undefined ? line + 1 : line, left: mask(row.left), right: mask(row.right) };
  });
  return {
    same,
    kind: comparison.kind,
    left: side(left),
    right: side(right),
    changes: comparison.kind === "json" ? changes : lines,
  };
}
