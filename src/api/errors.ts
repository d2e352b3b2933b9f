/** A place in a file. Lines and columns count from 1. */
export interface Position {
  file: string;
  line: number;
  column: number;
  /** How many characters to underline. */
  length?: number;
  /** The text of the line, shown under the message. */
  text?: string;
}

/** Anything that can be reported the way a compiler would: an error or a warning. */
export interface Diagnostic {
  message: string;
  hint?: string;
  position?: Position;
}

export interface ErrorDetails {
  /** What to do about it. */
  hint?: string;
  position?: Position;
  cause?: unknown;
}

/** A failure that hail can explain. It is shown with no stack trace and is never blamed on a plugin. */
export abstract class HailError extends Error implements Diagnostic {
  abstract readonly exitCode: number;
  hint?: string;
  position?: Position;

  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.hint = details.hint;
    this.position = details.position;
  }
}

/**
 * hail could not start the request: usage, a bad file, a missing variable, no trust.
 * @example throw new UsageError('auth needs "secret"', { position: context.spec.locate("auth") });
 */
export class UsageError extends HailError {
  readonly exitCode = 2;
}

/** The request was tried and failed. */
export class RequestError extends HailError {
  readonly exitCode = 1;
}

/** The user stopped the work. */
export class CancelledError extends HailError {
  readonly exitCode = 130;

  constructor(message = "cancelled") {
    super(message);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Object && "message" in error ? String(error.message) : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Object && "code" in error ? String(error.code) : undefined;
}

/** Keeps a `HailError`, and wraps anything else so that it prints without a stack. */
export function toHailError(error: unknown): HailError {
  return error instanceof HailError ? error : new UsageError(messageOf(error), { cause: error });
}
