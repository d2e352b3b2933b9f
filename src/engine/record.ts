import type { HistoryRecord } from "../api/app.ts";
import { Content } from "../api/content.ts";
import type { Exchange } from "../api/events.ts";
import type { Pair } from "../api/header-list.ts";
import { isSecretName } from "../api/secret-name.ts";
import { MAX_BODY_BYTES, type Masks } from "../store/history.ts";
import { MASK, SecretSet } from "../variables/secrets.ts";
import type { RunState } from "./run-state.ts";

/** Keeps an exchange in history. It is always masked: `--reveal` is about the screen, not the disk. */
export function recordExchange(run: RunState, exchange: Exchange): void {
  const { secrets, settings, history } = run.services;
  const { spec, response, body } = exchange;
  // What the user asked for, which a redirect may have turned into another URL and method.
  const request = response?.hops[0]?.request ?? exchange.request;
  if (!request || run.dryRun) return;

  // Reports need these too, so they are learnt even when nothing is kept.
  const received = body && body.bytes.length > MAX_BODY_BYTES ? cut(body.bytes, body.contentType) : body;
  if (received && !received.isBinary) secrets.learnFields(received.text());
  for (const location of response?.headers.getAll("Location") ?? []) secrets.learnFields(location);
  if (run.options.hermetic) return;

  const masks = masksOf(run);
  if (mayHoldLateSecret(run, exchange)) history.maskAgain(masks);
  if (settings.history === false || spec.history === false) return;

  const parts = (request.body ?? []).map((part) =>
    "path" in part ? Buffer.from(`<${part.size} bytes of ${part.path}>`) : part,
  );
  const sent = cut(Buffer.concat(parts), request.headers.get("Content-Type") ?? "");
  // Only the start of a long body was searched before it was sent.
  if (sent.bytes.length > 2 ** 20) secrets.learnFields(sent.text());
  const { text: mask } = masks;
  const record: Omit<HistoryRecord, "id"> = {
    time: exchange.startedAt,
    file: spec.file,
    // A request with no name of its own is named after its URL.
    name: spec.name.includes(spec.url)
      ? mask(spec.name).replace(/(\/\/[^/:@]*:)[^/]*@/, `$1${MASK}@`)
      : spec.name,
    profile: exchange.profile,
    method: request.method,
    url: mask(request.href),
    status: response?.status,
    duration: exchange.duration,
    size: exchange.size,
    outcome: exchange.outcome,
    request: { headers: masks.headers(request.headers), body: masks.body(sent) },
    statusText: mask(response?.statusText ?? ""),
    httpVersion: response?.httpVersion ?? "",
    headers: masks.headers(response?.headers ?? []),
    body: masks.body(received ?? new Content("")),
    truncated: exchange.truncated || received !== body,
    timings: response?.timings,
    checks: exchange.checks.map(({ expression, passed, message }) => ({
      expression: mask(expression),
      passed,
      message: message && mask(message),
    })),
    error: exchange.error && mask(exchange.error.message),
  };
  record.given = givenBy(run, exchange, record);
  history.add(record, spec.extract !== undefined || run.planned.length > 1 || !exchange.requested);
}

function cut(bytes: Uint8Array, contentType: string): Content {
  return new Content(bytes.subarray(0, MAX_BODY_BYTES), contentType);
}

function masksOf({ services: { secrets }, answers: given }: RunState): Masks {
  // Answers to prompts are never stored, secret or not.
  const answers = new SecretSet();
  for (const answer of given) answers.add(answer);
  const text = (plain: string): string => answers.mask(secrets.mask(plain));
  return {
    text,
    headers: (headers: Iterable<Pair>) => answers.maskHeaders(secrets.maskHeaders(headers)),
    body(content) {
      // In UTF-16 or a code page a secret has other bytes, so such a body is kept as UTF-8 if it has one.
      const masked = content.charset === "utf-8" ? undefined : text(content.text());
      if (masked !== undefined && masked !== content.text())
        return new Content(masked, `${content.mediaType || "text/plain"}; charset=utf-8`);
      return new Content(answers.maskBytes(secrets.maskBytes(content.bytes)), text(content.contentType));
    },
  };
}

/** A value from an earlier response, already kept, may only now turn out to be secret: `Bearer {{value}}`. */
function mayHoldLateSecret(run: RunState, { plugins }: Exchange): boolean {
  if (plugins.includes("references (variableSource)")) return true;
  const isLate = ([name, value]: [string, unknown]): boolean =>
    typeof value === "string" &&
    !isSecretName(name) &&
    run.services.secrets.mask(value) !== value &&
    run.isNews(`late secret ${value}`);
  return [...run.extracted, ...run.savedValues].filter(isLate).length > 0;
}

/** What a replay cannot find in the file. A value is kept only where the masked record shows it anyway. */
function givenBy(
  run: RunState,
  { requested }: Exchange,
  record: Omit<HistoryRecord, "id">,
): HistoryRecord["given"] {
  const { flags, given } = run.services;
  const values = Object.entries({ ...Object.fromEntries(given), ...run.options.variables });
  const headers = requested ? flags.all("header").map((header) => header.split(":")[0]?.trim() ?? "") : [];
  const body = requested && flags.has("body");
  if (values.length === 0 && headers.length === 0 && !body) return undefined;
  const shown = [record.url, ...record.request.headers.flat(), record.request.body.text()];
  const isShown = (value: string): boolean =>
    [value, encodeURIComponent(value.toWellFormed()), JSON.stringify(value).slice(1, -1)].some((form) =>
      shown.some((text) => text.includes(form)),
    );
  const variables = values.map(([name, value]) => [
    name,
    !isSecretName(name) && isShown(value) ? value : null,
  ]);
  return { variables: Object.fromEntries(variables), headers, body };
}
