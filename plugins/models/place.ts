import {
  CancelledError,
  didYouMean,
  displayPath,
  HailError,
  type KeyPath,
  type ModelTable,
  messageOf,
  RequestError,
  UsageError,
} from "hail/plugin";

/** A spot in a model's definition, so that every message can name the model, the field and the line. */
export class Place {
  constructor(
    readonly table: ModelTable,
    private readonly path: KeyPath,
    readonly label: string,
  ) {}

  at(...keys: KeyPath): Place {
    return new Place(this.table, [...this.path, ...keys], this.label);
  }

  named(part: string): Place {
    return new Place(this.table, this.path, `${this.label}, ${part}`);
  }

  /** The label with its file and line, for a log. */
  describe(): string {
    const position = this.table.locate(...this.path);
    return position ? `${this.label} (${displayPath(position.file)}:${position.line})` : this.label;
  }

  fail(message: string, hint?: string): never {
    throw new UsageError(`${this.label}: ${message}`, { hint, position: this.table.locate(...this.path) });
  }

  unknown(kind: string, name: string, known: string[]): never {
    return this.fail(`unknown ${kind} "${name}"`, suggest(name, known));
  }

  /** Places an error that came while the model was loaded. */
  async loading<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw this.placed(UsageError, error);
    }
  }

  /** Places an error that came while the model ran. */
  failure(error: unknown): HailError {
    return this.placed(RequestError, error);
  }

  private placed(Kind: typeof UsageError | typeof RequestError, cause: unknown): HailError {
    if (cause instanceof CancelledError) return cause;
    const { hint, position: inner } = cause instanceof HailError ? cause : new UsageError("");
    return new Kind(`${this.label}: ${messageOf(cause)}`, {
      hint: hint ?? (inner && `see ${displayPath(inner.file)}:${inner.line}`),
      position: this.table.locate(...this.path),
      cause,
    });
  }
}

export function suggest(name: string, known: string[]): string | undefined {
  return didYouMean(name, known) ?? (known.length > 0 ? `known: ${known.join(", ")}` : undefined);
}
