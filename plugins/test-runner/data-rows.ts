import { type Diagnostic, displayPath, isTable, messageOf, SourceFile, UsageError } from "hail/plugin";

/** Variables for one run of a file. */
export type Row = Record<string, string>;

const json = JSON as unknown as {
  parse(
    text: string,
    reviver: (key: string, value: unknown, context: { source: string }) => unknown,
  ): unknown;
  rawJSON(text: string): unknown;
  isRawJSON(value: unknown): boolean;
};

/** Reads a `--data` file. `used` has the variables that the requests name, which helps to find a header. */
export async function readRows(
  path: string,
  used: ReadonlySet<string>,
  warn: (warning: Diagnostic) => void,
): Promise<Row[]> {
  const source = SourceFile.read(path);
  const name = displayPath(path);
  if (/\.(xlsx?|ods|numbers)$/i.test(path) || source.text.includes("\0"))
    throw new UsageError(`${name} is not a text file`, { hint: "save the sheet as CSV" });
  if (source.encodingWarning) warn(source.encodingWarning);
  const isJson = /\.(json|jsonl|ndjson)$/i.test(path) || /^\s*(\[\s*)?\{\s*"/.test(source.text);
  const rows = isJson ? jsonRows(source) : (await import("./csv.ts")).csvRows(source, used, warn);
  if (rows.length === 0) throw new UsageError(`${name} has no rows of data`);
  const columns = [...new Set(rows.flatMap(Object.keys))];
  for (const column of columns.filter((each) => !used.has(each))) {
    const meant = [...used].find((each) => each.toLowerCase() === column.toLowerCase());
    // Otherwise every row could run with the file's own value, and pass.
    if (meant && !columns.includes(meant)) {
      const hint = "names match in exact case, so rename one of them";
      throw new UsageError(`${name} has a column "${column}", but the requests use {{${meant}}}`, { hint });
    }
  }
  if (used.size > 0 && !columns.some((column) => used.has(column)))
    warn({ message: `no request names a column of ${name}`, hint: `its columns are ${columns.join(", ")}` });
  return rows;
}

/** A list of objects, or one object on each line. Numbers keep the digits that they were written with. */
function jsonRows({ path, text }: SourceFile): Row[] {
  const hint = 'write a list of objects: [{"id": 1}, {"id": 2}]';
  const parse = (part: string, place: string): unknown => {
    try {
      return json.parse(part, (_, value, { source }) =>
        typeof value === "number" ? json.rawJSON(source) : value,
      );
    } catch (error) {
      throw new UsageError(`${place} is not JSON: ${messageOf(error)}`, { hint });
    }
  };
  const name = displayPath(path);
  const byLine = /^\s*(\{.*\}\s*([\r\n]|$)|$)/.test(text);
  const items = byLine
    ? text
        .split(/\r\n?|\n/)
        .flatMap((line, index) => (line.trim() ? [parse(line, `${name}:${index + 1}`)] : []))
    : [parse(text, name)].flat();
  return items.map((item, index) => {
    if (!isTable(item) || json.isRawJSON(item))
      throw new UsageError(`row ${index + 1} of ${name} is not an object`, { hint });
    const pairs = Object.entries(item).map(([key, value]) => [
      key,
      typeof value === "string" ? value : JSON.stringify(value),
    ]);
    return Object.fromEntries(pairs);
  });
}
