import { type Diagnostic, type Position, UsageError } from "../api/errors.ts";
import type { SourceFile } from "../api/source-file.ts";
import type { Document, KeyPath, Table } from "../api/spec.ts";

/** A document that is being validated. One typed as flags has no source. */
export interface Reading {
  source?: SourceFile;
  document?: Document;
  /** What paths are relative to. */
  folder: string;
  warnings: Diagnostic[];
}

/** A place in a document. It works out lines and columns only when asked. */
export class Cursor {
  constructor(
    readonly reading: Reading,
    readonly path: KeyPath = [],
  ) {}

  at(...keys: KeyPath): Cursor {
    return new Cursor(this.reading, [...this.path, ...keys]);
  }

  /** Where the value stands, or its key, or the nearest thing around it. */
  position(part: "value" | "key" = "value"): Position | undefined {
    const { source, document } = this.reading;
    for (let length = this.path.length; source && length >= 0; length--) {
      const found = document?.locate(this.path.slice(0, length));
      const span = part === "key" ? (found?.key ?? found) : found;
      if (span) return source.positionAt(span.start, span.end - span.start);
    }
    return source?.positionAt(0);
  }

  /** The value's text in the file: `2.50` where the parser gave 2.5. */
  literal(): string | undefined {
    const span = this.reading.document?.locate(this.path);
    return span && this.reading.source?.text.slice(span.start, span.end);
  }

  /** A table's entries as written. JavaScript would move keys that look like integers to the front. */
  entries(table: Table): [string, unknown][] {
    const entries = Object.entries(table);
    if (!/^\d+$/.test(entries[0]?.[0] ?? "")) return entries;
    const start = (key: string): number => this.reading.document?.locate([...this.path, key])?.start ?? 0;
    return entries.sort(([a], [b]) => start(a) - start(b));
  }

  /** The nearest key's name, for messages. */
  get label(): string {
    const key = this.path.findLast((step) => typeof step === "string");
    return key === undefined ? "the file" : `"${key}"`;
  }

  fail(message: string, hint?: string): never {
    throw new UsageError(message, { hint, position: this.position() });
  }

  warn(message: string, hint?: string): void {
    this.reading.warnings.push({ message, hint, position: this.position("key") });
  }
}
