/** Text that can be scrolled and searched. A line is made only when it is asked for. */
export interface Lines {
  /** Above 0 when a stream has dropped its oldest lines. */
  first: number;
  end: number;
  /** Safe for the terminal, and unstyled. */
  text(line: number): string;
  styled(line: number): string;
  numbered?: boolean;
  /** The column at which a wrapped line goes on, where its indentation does not say. */
  hang?: number;
  /** Lines from `start` up to `stop` as they arrived, so that a search can pass over them unformatted. */
  raw?(start: number, stop: number): string;
}

export function styledLines(first: number, end: number, styled: Lines["styled"]): Lines {
  return { first, end, styled, text: (line) => Bun.stripANSI(styled(line)) };
}

export function linesOf(rows: readonly string[]): Lines {
  return styledLines(0, rows.length, (line) => rows[line] ?? "");
}
