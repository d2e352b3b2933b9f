import { type SourceFile, type Span, UsageError } from "hail/plugin";

/** A run of the file's text that knows where it stands. */
export interface Token extends Span {
  text: string;
}

export interface Line extends Token {
  /** Where the next line starts. */
  next: number;
}

export const SEPARATOR = /^\s*###/;
export const COMMENT = /^\s*(#|\/\/)/;
export const VARIABLE = /^\s*@([^\s=]+)\s*=(.*)$/ds;

export function splitLines(text: string): Line[] {
  const lines: Line[] = [];
  for (const { 0: whole, 1: content = "", index } of text.matchAll(/([^\r\n]*)(?:\r\r?\n|\r|\n|$)/g)) {
    if (whole)
      lines.push({ text: content, start: index, end: index + content.length, next: index + whole.length });
  }
  return lines;
}

export function isBlank({ text }: Token): boolean {
  return text.trim() === "";
}

/** A part of a token, without the spaces around it. */
export function slice(token: Token, from = 0, to = token.text.length): Token {
  const whole = token.text.slice(from, to);
  const text = whole.trim();
  const start = token.start + from + whole.length - whole.trimStart().length;
  return { text, start, end: start + text.length };
}

/** The groups of a pattern that has the `d` flag, trimmed. */
export function capture(token: Token, pattern: RegExp): (Token | undefined)[] | undefined {
  return pattern
    .exec(token.text)
    ?.indices?.slice(1)
    .map((range) => range && slice(token, ...range));
}

export function trimBlank<T extends Token>(lines: T[]): T[] {
  const filled = (line: T): boolean => !isBlank(line);
  return lines.slice(Math.max(0, lines.findIndex(filled)), lines.findLastIndex(filled) + 1);
}

export function joinLines(lines: Token[], lineEnd = "\n"): string {
  return lines.map(({ text }) => text).join(lineEnd);
}

export function spanOf(tokens: Span[]): Span {
  return { start: tokens[0]?.start ?? 0, end: tokens.at(-1)?.end ?? 0 };
}

export function fail(source: SourceFile, { start, end }: Span, message: string, hint?: string): never {
  throw new UsageError(message, { position: source.positionAt(start, end - start), hint });
}
