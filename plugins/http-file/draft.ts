import type { FileWarning, KeyPath, SourceFile, Span, Table } from "hail/plugin";
import { fail } from "./lines.ts";
import type { Note } from "./scripts.ts";

/** A request's keys as they are gathered, each with its place in the file. */
export class Draft {
  readonly data: Table = {};
  private readonly spans = new Map<string, Span>();

  constructor(readonly source: SourceFile) {}

  set(path: KeyPath, value: unknown, at: Span): void {
    const [key = "", inner] = path;
    if (inner === undefined) {
      this.data[key] = value;
    } else {
      this.data[key] ??= Object.create(null);
      (this.data[key] as Table)[inner] = value;
      if (!this.locate([key])) this.mark([key], at);
    }
    this.mark(path, at);
  }

  push(key: string, value: unknown, at: Span): void {
    if (!this.data[key]) this.set([key], [], at);
    this.mark([key, (this.data[key] as unknown[]).push(value) - 1], at);
  }

  mark(path: KeyPath, at: Span): void {
    this.spans.set(path.join("\n"), at);
  }

  locate(path: KeyPath): Span | undefined {
    return this.spans.get(path.join("\n"));
  }

  fail(at: Span, message: string, hint?: string): never {
    return fail(this.source, at, message, hint);
  }
}

export function toWarning(source: SourceFile, { at, ...note }: Note, request?: number): FileWarning {
  return { ...note, request, position: source.positionAt(at.start, at.text.length) };
}
