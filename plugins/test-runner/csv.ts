import { type Diagnostic, type Position, SourceFile, UsageError } from "hail/plugin";
import Papa from "papaparse";
import type { Row } from "./data-rows.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** The header is looked for among this many lines that are not empty. */
const HEADER_LINES = 12;

interface Line {
  cells: string[];
  offset: number;
  badQuotes: boolean;
}

/** One way to read the file. */
interface Reading {
  delimiter: string;
  titles: Line[];
  header: Line;
  lines: Line[];
}

const filled = ({ cells }: Line): number => cells.filter((cell) => cell.trim()).length;
/** Text that was pasted from elsewhere brings invisible characters along. */
const nameOf = (cell: string): string => cell.replace(/[\u200b\ufeff]/g, "").trim();
const overflows = ({ cells }: Line, header: Line): boolean =>
  cells.slice(header.cells.length).some((cell) => cell.trim());

/** Reads CSV as spreadsheets save it. No value is converted: `007` and `1,50` stay as they are. */
export function csvRows(
  original: SourceFile,
  used: ReadonlySet<string>,
  warn: (warning: Diagnostic) => void,
): Row[] {
  // Excel's `sep=;` line is blanked and not removed, so that line numbers stay true.
  const [declaration = "", declared] =
    /^"?sep=(.)"?[,;\t]*$/im.exec(original.text.slice(0, 80).split(/[\r\n]/)[0] ?? "") ?? [];
  const source = new SourceFile(
    original.path,
    original.text.slice(declaration.length).replace(/\r\n?/g, "\n").replace(/\x1a$/, ""),
  );
  // A position shows no text, which could be a row of passwords.
  const at = ({ offset }: Line): Position => ({ ...source.positionAt(offset), text: undefined });
  const reading = bestReading(source.text, declared ? [declared] : DELIMITERS, used);
  if (!reading) return [];
  const { titles, header, lines, delimiter } = reading;
  const broken = [...titles, header, ...lines].find((line) => line.badQuotes);
  if (broken) {
    const hint = 'close the quotes, and write "" for a quote inside them';
    throw new UsageError("a quoted value does not end where it should", { position: at(broken), hint });
  }
  if (titles.length > 0)
    warn({
      message: "this line was taken as the header, and what is above it as a title",
      position: at(header),
    });
  const names = header.cells.map(nameOf);
  const twice = names.find((name, index) => name && names.indexOf(name) < index);
  if (twice)
    throw new UsageError(`two columns are named "${twice}"`, { position: at(header), hint: "rename one" });
  // Where the header is padded to line up, so are the values. Elsewhere a space is part of the value.
  const isPadded =
    names.length > 1 &&
    header.cells
      .slice(0, -1)
      .every((cell, index) => / $/.test(cell) || /^ /.test(header.cells[index + 1] ?? ""));
  return lines.map((line) => {
    if (overflows(line, header)) {
      throw new UsageError(`this row has ${line.cells.length} values, but the header has ${names.length}`, {
        position: at(line),
        hint: `put a value that holds ${JSON.stringify(delimiter.trimEnd() || delimiter)} in double quotes`,
      });
    }
    const cells = isPadded ? line.cells.map((cell) => cell.trim()) : line.cells;
    return Object.fromEntries(names.flatMap((name, index) => (name ? [[name, cells[index] ?? ""]] : [])));
  });
}

function bestReading(text: string, delimiters: string[], used: ReadonlySet<string>): Reading | undefined {
  const known = ({ cells }: Line): number => cells.filter((cell) => used.has(nameOf(cell))).length;
  const read = (delimiter: string): Reading[] => {
    const all = split(text, delimiter);
    const top = all.slice(0, HEADER_LINES);
    const widest = Math.max(...top.map(filled));
    const firstWide = top.find((line) => filled(line) > widest / 2);
    const header = firstWide && known(firstWide) > 0 ? firstWide : (top.find(known) ?? firstWide);
    if (!header) return [];
    const index = all.indexOf(header);
    return [{ delimiter, titles: all.slice(0, index), header, lines: all.slice(index + 1) }];
  };
  const merits = ({ header, lines }: Reading): number[] => [
    known(header),
    Number(filled(header) > 1),
    Number(!lines.some((line) => line.badQuotes || overflows(line, header))),
    lines.filter((line) => line.cells.length === header.cells.length).length,
    filled(header),
  ];
  // `a, "b, c"` is only read right when the space counts as part of the delimiter.
  const spaced = delimiters
    .filter((delimiter) => text.includes(`${delimiter} "`))
    .map((delimiter) => `${delimiter} `);
  const ranked = [...spaced, ...delimiters]
    .flatMap(read)
    .map((reading) => ({ reading, merits: merits(reading) }));
  ranked.sort((a, b) => b.merits.map((merit, index) => merit - (a.merits[index] ?? 0)).find(Boolean) ?? 0);
  return ranked[0]?.reading;
}

/** The lines that hold anything. */
function split(text: string, delimiter: string): Line[] {
  const lines: Line[] = [];
  let offset = 0;
  Papa.parse<string[]>(text, {
    delimiter,
    newline: "\n",
    step({ data, errors, meta }) {
      lines.push({ cells: data, offset, badQuotes: errors.length > 0 });
      offset = meta.cursor;
    },
  });
  return lines.filter(filled);
}
