import {
  type Check,
  type Content,
  type Context,
  type Exchange,
  HailError,
  type Json,
  type KeyPath,
  type Query,
  type Response,
} from "hail/plugin";

/** A response that has ended, as rules see it. */
export interface Subject {
  exchange: Pick<Exchange, "duration" | "size" | "truncated">;
  response: Response;
  body: Content;
  /** What a live response received, when a rule asked for it. */
  events: Json[] | undefined;
}

/** One assertion of any kind, ready to be judged. */
export interface Rule extends Pick<Check, "expression" | "coversStatus"> {
  /** Its key in the request. A position is looked up only for a failure. */
  at: KeyPath;
  needsBody: boolean;
  /** Why it does not hold, or undefined when it does. */
  judge(subject: Subject, context: Context): string | undefined | Promise<string | undefined>;
}

const SHOWN_CHARACTERS = 300;

/** True for JMESPath, and false for `prefix:…` and `$(command)`. */
export function isJmesPath(expression: string): boolean {
  return !/^\s*((?!jmespath:)[A-Za-z][\w-]*:(?!:[^:])|\$\()/.test(expression);
}

export function readsHeadOnly(expression: string): boolean {
  return /^\s*(header|cookie):(?!:)/.test(expression);
}

export function usesVariable(text: string, names: string[]): boolean {
  return text.matchAll(/\{\{\s*(?:raw\s+)?([^{}]+?)\s*\}\}/g).some(([, name = ""]) => names.includes(name));
}

/** Compiles a query, and gives a mistake in it the place where it was written. */
export function compileAt(context: Context, expression: string, at: KeyPath): Promise<Query> {
  return context.query(expression).catch((error) => {
    if (error instanceof HailError) error.position ??= context.spec.locate(...at);
    throw error;
  });
}

export function shorten(text: string): string {
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS).toWellFormed()}…` : text;
}

export function describeBody(body: Content): string {
  if (body.isBinary) return `the body is binary (${body.bytes.length} bytes)`;
  return body.text() === "" ? "the body is empty" : `the body is ${shorten(body.text())}`;
}
