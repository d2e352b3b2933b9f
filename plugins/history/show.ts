import {
  type App,
  type Content,
  displayPath,
  formatDuration,
  formatSize,
  HeaderList,
  type HistoryRecord,
  indentJson,
  type Pair,
  printable,
} from "hail/plugin";
import { entryData, localTime } from "./runs.ts";

/** `hail history show ID`: the whole exchange, as it was kept. */
export async function showRun(record: HistoryRecord, app: App): Promise<void> {
  if ((app.settings.output ?? "text") !== "text") return printRecord(record, app);
  const { bold, dim, cyan, green, red } = await app.stdout.colors();
  const headers = (pairs: Pair[]): string[] =>
    pairs.map(([name, value]) => `${cyan(printable(name))}: ${printable(value)}`);
  const body = (content: Content): string[] => {
    if (content.bytes.length === 0) return [];
    if (content.isBinary) return ["", dim(`(${formatSize(content.bytes.length)} of binary data)`)];
    const isJson = content.claimsJson && content.isJson;
    const text = printable(isJson ? indentJson(content.text()) : content.text());
    return ["", (isJson && app.stdout.color ? indentJson(text, { color: true }) : text).trimEnd()];
  };
  const { id, time, file, name, profile, status, checks, error } = record;
  const about = [
    `run ${id}`,
    localTime(time),
    file && displayPath(file),
    file && name,
    profile && `profile ${profile}`,
  ];
  const lines = [
    dim(printable(about.filter(Boolean).join("  "))),
    "",
    bold(printable(`${record.method} ${record.url}`)),
    ...headers(record.request.headers),
    ...body(record.request.body),
  ];
  if (status !== undefined) {
    const head = (status < 400 ? green : red)(printable(`${status} ${record.statusText}`.trim()));
    const facts = dim(`${formatDuration(record.duration)}  ${formatSize(record.size)}`);
    lines.push(
      "",
      `HTTP/${record.httpVersion} ${bold(head)}  ${facts}`,
      ...headers(record.headers),
      ...body(record.body),
    );
  }
  if (record.truncated) lines.push(dim(`(only the first ${formatSize(record.body.bytes.length)} were kept)`));
  if (checks.length > 0 || error) lines.push("");
  for (const { passed, expression, message } of checks) {
    lines.push(`${passed ? green("✓") : red("✗")} ${printable(expression)}`);
    if (message) lines.push(printable(message).replace(/^/gm, "  "));
  }
  if (error) lines.push(`${red("error:")} ${printable(error)}`);
  app.write(`${lines.join("\n")}\n`);
}

/** The keys of `hail run -o json`, and the entry's own. */
async function printRecord(record: HistoryRecord, app: App): Promise<void> {
  const { method, url, request, statusText, headers, body, truncated, timings, checks, error } = record;
  const asText = (content: Content): { body: string; bodyEncoding?: string } =>
    content.isBinary
      ? { body: Buffer.from(content.bytes).toString("base64"), bodyEncoding: "base64" }
      : { body: content.text() };
  const data = {
    ...entryData(record),
    request: { method, url, headers: new HeaderList(request.headers).toJSON(), ...asText(request.body) },
    statusText,
    headers: new HeaderList(headers).toJSON(),
    truncated,
    timings,
    assertions: checks,
    error,
  };
  if (body.isBinary || !body.claimsJson || !body.isJson)
    return void (await app.print({ ...data, ...asText(body) }));
  if (app.settings.output !== "json") return void (await app.print({ ...data, body: body.json() }));
  // JSON stays the text that it was, so that its digits, order and duplicate keys do.
  const text = indentJson(`${JSON.stringify(data).slice(0, -1)},"body":${body.text()}}`);
  app.write(`${app.stdout.isTerminal ? printable(text) : text}\n`);
}
