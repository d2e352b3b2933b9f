import type { Line } from "./lines.ts";

/** Text to stand in place of a span. Its line ends are `\n`, whatever the file's are. */
export interface Splice {
  start: number;
  end: number;
  text: string;
}

export function lineEndOf(text: string): string {
  return /\r\n|\n|\r/.exec(text)?.[0] ?? "\n";
}

export function applySplices(text: string, splices: Splice[]): string {
  const lineEnd = lineEndOf(text);
  let [result, at] = ["", 0];
  for (const splice of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(at, Math.max(at, splice.start)) + splice.text.replaceAll("\n", lineEnd);
    at = Math.max(at, splice.end);
  }
  return result + text.slice(at);
}

export function insertLines(at: number, lines: string[]): Splice {
  return { start: at, end: at, text: lines.map((line) => `${line}\n`).join("") };
}

export function removeLine({ start, next }: Line): Splice {
  return { start, end: next, text: "" };
}

/**
 * Makes `old` read as `wanted`, and touches no line whose `meaning` stays, nor the comments between.
 * `at` is where new lines go when there are no old ones.
 */
export function patchLines(old: { line: Line; meaning: string }[], wanted: string[], at: number): Splice[] {
  let tail = 0;
  while (tail < Math.min(old.length, wanted.length) && old.at(-1 - tail)?.meaning === wanted.at(-1 - tail))
    tail++;
  const [from, to] = [old.slice(0, old.length - tail), wanted.slice(0, wanted.length - tail)];
  const splices: Splice[] = [];
  let place = old[0]?.line.start ?? at;
  let next = 0;
  from.forEach(({ line, meaning }, index) => {
    // A line is looked for only as far on as the lines added could have moved it.
    const spare = to.length - next - (from.length - index);
    const moved = to.slice(next, next + Math.max(0, spare) + 2).indexOf(meaning);
    const text = to[next];
    if (moved >= 0) {
      splices.push(insertLines(line.start, to.slice(next, next + moved)));
      next += moved + 1;
    } else if (
      text === undefined ||
      from.slice(index + 1, index + 2 + Math.max(0, -spare)).some((later) => later.meaning === text)
    ) {
      splices.push(removeLine(line));
    } else {
      splices.push({ start: line.start, end: line.end, text });
      next++;
    }
    place = line.next;
  });
  return [...splices, insertLines(place, to.slice(next))];
}
