import {
  type Check,
  Content,
  type Diagnostic,
  displayPath,
  type Exchange,
  formatSize,
  type HailError,
  type Located,
  type Pair,
  type Secrets,
} from "hail/plugin";

const READ_BYTES = 64 * 1024;
const SHOWN_CHARACTERS = 4000;

/** One file with one row of data: what is run together, and shares variables and cookies. */
export interface Group {
  file: string;
  /** Counts from 1. */
  row: number | undefined;
  startedAt: number;
  results: Result[];
}

/** What reports need of an exchange. It holds no response, so memory does not grow with the bodies. */
export interface Result {
  name: string;
  outcome: "passed" | "failed" | "error" | "skipped";
  exitCode: number;
  place?: Located;
  method?: string;
  url?: string;
  status?: number;
  duration: number;
  checks: Check[];
  /** Why it did not pass. These are masked when they are shown, by which time more secrets may be known. */
  problems: Diagnostic[];
  /** The request line and the response, for one that did not pass. */
  transcript?: string;
}

export function titleOf({ file, row }: Group): string {
  return `${displayPath(file)}${row === undefined ? "" : ` [row ${row}]`}`;
}

export function isFailure({ outcome }: Result): boolean {
  return outcome === "failed" || outcome === "error";
}

export function errorResult(name: string, error: HailError): Result {
  return { name, outcome: "error", exitCode: error.exitCode, duration: 0, checks: [], problems: [error] };
}

export function skippedResult(name: string, message: string, place: Located): Result {
  return { name, outcome: "skipped", exitCode: 1, place, duration: 0, checks: [], problems: [{ message }] };
}

export function resultOf(exchange: Exchange, secrets: Secrets, withHeaders: boolean): Result {
  const { spec, request, response, checks, duration, error, outcome } = exchange;
  const name = exchange.requested ? spec.name : `${spec.name} (dependency)`;
  const place = { locate: spec.locate };
  if (outcome === "skipped")
    return skippedResult(
      name,
      error?.message.replace(`"${spec.name}" was skipped: `, "") ?? "skipped",
      place,
    );
  const facts = {
    name,
    place,
    method: request?.method,
    url: request?.href,
    status: response?.status,
    duration,
    checks,
  };
  if (outcome === "passed") return { ...facts, outcome, exitCode: 0, problems: [] };

  const here = spec.locate("url");
  const problems: Diagnostic[] = checks
    .filter((check) => !check.passed)
    .map(({ expression, message, position }) => ({
      message: `check failed: ${expression}`,
      hint: message,
      position: position ?? here,
    }));
  if (response && response.status >= 400 && !checks.some((check) => check.coversStatus)) {
    const message = `the server answered ${response.status} ${response.statusText}`.trim();
    problems.unshift({ message, position: here });
  }
  if (error) problems.push({ message: error.message, hint: error.hint, position: error.position ?? here });
  const transcript = transcriptOf(exchange, secrets, withHeaders);
  return {
    ...facts,
    outcome: error ? "error" : "failed",
    exitCode: error?.exitCode ?? 1,
    problems,
    transcript,
  };
}

function transcriptOf(
  { request, response, body, size }: Exchange,
  secrets: Secrets,
  withHeaders: boolean,
): string {
  if (!request) return "";
  const headers = (mark: string, pairs: Iterable<Pair>): string[] =>
    withHeaders ? secrets.maskHeaders(pairs).map(([name, value]) => `${mark} ${name}: ${value}`) : [];
  const lines = [`> ${request.method} ${request.href}`, ...headers(">", request.headers)];
  if (response)
    lines.push(`< ${response.status} ${response.statusText}`.trim(), ...headers("<", response.headers));
  if (body?.isBinary) lines.push(`(${formatSize(size)} of binary data)`);
  else if (body) {
    // Masked before it is cut, or half of a secret could remain.
    const text = secrets
      .mask(new Content(body.bytes.subarray(0, READ_BYTES), body.contentType).text())
      .trimEnd();
    // The copy lets go of the longer text that a slice would hold on to.
    if (text) lines.push(Buffer.from(text.slice(0, SHOWN_CHARACTERS)).toString());
    if (text.length > SHOWN_CHARACTERS) lines.push(`… (${formatSize(size)} in all)`);
  }
  return lines.join("\n");
}

/** Masks before layout, which cuts long lines and rewrites control characters. */
export function maskProblem({ message, hint, position }: Diagnostic, secrets: Secrets): Diagnostic {
  return {
    message: secrets.mask(message),
    hint: hint && secrets.mask(hint),
    position: position && { ...position, text: position.text && secrets.mask(position.text) },
  };
}

export function tally(results: readonly Result[]): Record<Result["outcome"], number> {
  const counts = { passed: 0, failed: 0, error: 0, skipped: 0 };
  for (const { outcome } of results) counts[outcome]++;
  return counts;
}
