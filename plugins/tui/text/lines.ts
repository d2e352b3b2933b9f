/** Text that can be scrolled and searched. A line is made only when it is asked for. */
export interface Lines {
  /** Above 0 when a stream has dropped its oldest lines. */
  first: number;
  end: number;
  /** Safe for the terminal, and unstyled. */
  text(line: number): string;
  styled(line: number): string;
  numbered?: boolean;
  /** Lines from `start` up to `stop` as they arrived, so that a search can pass over them unformatted. */
  raw?(start: number, stop: number): string;
}

export function linesOf(rows: readonly string[]): Lines {
  const styled = (line: number): string => rows[line] ?? "";
  return { first: 0, end: rows.length, styled, text: (line) => Bun.stripANSI(styled(line)) };
}
