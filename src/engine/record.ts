import { Content } from "../api/content.ts";
import type { Exchange } from "../api/events.ts";
import type { Pair } from "../api/header-list.ts";
import { MAX_BODY_BYTES } from "../store/history.ts";
import { SecretSet } from "../variables/secrets.ts";
import type { RunState } from "./run-state.ts";

/** Keeps an exchange in history. It is always masked: `--reveal` is about the screen, not the disk. */
export function recordExchange(run: RunState, exchange: Exchange): void {
  const { secrets, settings, history } = run.services;
  const { spec, request, response, body } = exchange;
  if (!request || run.dryRun || run.options.hermetic || settings.history === false || spec.history === false)
    return;

  // Answers to prompts are never stored, secret or not.
  const answers = new SecretSet();
  for (const answer of run.answers) answers.add(answer);
  const mask = (text: string): string => answers.mask(secrets.mask(text));
  const maskHeaders = (headers: Iterable<Pair>): Pair[] => answers.maskHeaders(secrets.maskHeaders(headers));
  const maskBody = (bytes: Uint8Array, type: string | null): Content =>
    new Content(answers.maskBytes(secrets.maskBytes(bytes.subarray(0, MAX_BODY_BYTES))), type ?? "");

  const received = body?.bytes.subarray(0, MAX_BODY_BYTES) ?? new Uint8Array();
  if (body && !body.isBinary) secrets.learnFields(new Content(received, body.contentType).text());
  const sent = (request.body ?? []).map((part) =>
    "path" in part ? Buffer.from(`<${part.size} bytes of ${part.path}>`) : part,
  );
  history.add({
    time: exchange.startedAt,
    file: spec.file,
    name: spec.file ? spec.name : mask(spec.name),
    profile: exchange.profile,
    method: request.method,
    url: mask(request.href),
    status: response?.status,
    duration: exchange.duration,
    size: exchange.size,
    outcome: exchange.outcome,
    request: {
      headers: maskHeaders(request.headers),
      body: maskBody(Buffer.concat(sent), request.headers.get("Content-Type")),
    },
    statusText: mask(response?.statusText ?? ""),
    httpVersion: response?.httpVersion ?? "",
    headers: maskHeaders(response?.headers ?? []),
    body: maskBody(received, body?.contentType ?? null),
    truncated: exchange.truncated || (body?.bytes.length ?? 0) > MAX_BODY_BYTES,
    timings: response?.timings,
    checks: exchange.checks.map(({ expression, passed, message }) => ({
      expression: mask(expression),
      passed,
      message: message && mask(message),
    })),
    error: exchange.error && mask(exchange.error.message),
  });
}
