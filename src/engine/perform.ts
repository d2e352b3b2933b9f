import { Content } from "../api/content.ts";
import { CancelledError, RequestError, toHailError, UsageError } from "../api/errors.ts";
import type { Exchange } from "../api/events.ts";
import { type ConnectionSettings, Request } from "../api/request.ts";
import { bodyBytes, type Response } from "../api/response.ts";
import type { RequestSpec } from "../api/spec.ts";
import { bounded } from "../http/dial.ts";
import { percentDecode } from "../http/route.ts";
import { MAX_BODY_BYTES } from "../store/history.ts";
import { type Auth, fillRequest } from "./build-request.ts";
import type { Call } from "./call.ts";
import { compileQuery } from "./context.ts";
import { assertNoneMissing } from "./missing.ts";
import { leave, sendRequest } from "./send.ts";

const DEFAULT_RETRY = { times: 3, delay: 1 };
const MAX_RETRY_AFTER = 300;
/** Fields of an `auth` table that say how to log in, and are no credential themselves. */
const PUBLIC_AUTH_FIELD =
  /^(type|user(name)?|name|in|header|prefix|grant|scopes?|audience|issuer|region|service|realm|algorithm|clientAuth|clientId|loginTimeout|tokenVariable|doubleEncode|.*Ur[li])$/;

/** The life of one request, from its variables to its verdict. It reports failure and never throws. */
export async function perform(call: Call): Promise<void> {
  const { exchange, run } = call;
  let started: number | undefined;
  try {
    const { request, auth } = await prepare(call);
    for (let attempt = 1; ; attempt++) {
      started = performance.now();
      const wait = await tryOnce(call, request, auth, attempt, started);
      if (wait === undefined) break;
      const text = `${call.spec.name}: try ${attempt} did not pass; trying again in ${wait} s`;
      call.emit({ type: "log", exchange, level: "debug", text });
      await bounded(Bun.sleep(wait * 1000), {
        signal: run.signal,
        seconds: 0,
        timedOut: Error,
        discard: () => {},
      });
    }
    exchange.outcome = passes(exchange) ? "passed" : "failed";
  } catch (error) {
    exchange.error = toHailError(run.signal.aborted ? run.signal.reason : error);
    exchange.outcome = exchange.error instanceof CancelledError ? "cancelled" : "error";
    exchange.body ??= exchange.response?.held;
    if (started !== undefined) exchange.duration = performance.now() - started;
  } finally {
    exchange.response?.close();
  }
}

export function noteAuthSecrets(
  { services }: Call,
  { proxy, tls }: ConnectionSettings,
  auth: Auth | undefined,
): void {
  const fields = Object.entries(auth ?? {}).filter(([key]) => !PUBLIC_AUTH_FIELD.test(key));
  const values = [
    ...fields.map(([, value]) => value),
    tls?.passphrase,
    proxy && percentDecode(URL.parse(proxy)?.password ?? ""),
  ];
  for (const value of values)
    if (typeof value === "string" || typeof value === "number") services.secrets.add(String(value));
}

async function prepare(call: Call): Promise<{ request: Request; auth: Auth | undefined }> {
  const { spec, run, services } = call;
  const filled = await fillRequest(spec, call.tools);
  if (call.scope.missing.size > 0) await assertNoneMissing(call);
  const request = filled.assemble();
  call.connection = request.connection;
  noteAuthSecrets(call, request.connection, filled.auth);
  call.noteSecrets(request);
  // A mistake in a filter is found now, before a request that cannot be taken back.
  for (const key of ["filter", "query"] as const) {
    const expression = spec[key];
    if (!expression || run.dryRun || (expression.includes("{{") && spec.extract)) continue;
    await compileQuery(call, expression).catch((error) => {
      throw Object.assign(toHailError(error), { position: toHailError(error).position ?? spec.locate(key) });
    });
  }
  if (needsConfirmation(call)) {
    if (!run.prompt) throw unconfirmedError(spec);
    const details = [
      services.secrets.mask(`${request.method} ${request.href}`),
      ...(run.profile ? [`profile ${run.profile}`] : []),
    ];
    const answer = await run.prompt({ kind: "confirm", message: `Send "${spec.name}"?`, details });
    if (answer !== "yes") throw new UsageError(`"${spec.name}" was not sent: you declined`);
  }
  for (const entry of await services.host.hooks("preRequest", (builtin) => builtin.preRequest?.(spec))) {
    await call.dispatch(entry, "preRequest", async (context) => {
      const result: unknown = await entry.plugin?.preRequest?.(request, context);
      // Either slip would send something other than what the plugin meant, and say nothing.
      if (result instanceof Request && result !== request)
        throw new TypeError("it must change the request that it is given, not return another");
      if (!(request.url instanceof URL)) throw new TypeError("request.url must be a URL: use new URL(…)");
    });
  }
  return { request, auth: filled.auth };
}

export function needsConfirmation({ spec, run, services }: Call): boolean {
  return spec.confirm === true && !run.dryRun && !services.flags.has("yes");
}

export function unconfirmedError(spec: RequestSpec): UsageError {
  return new UsageError(`"${spec.name}" needs confirmation, and there is no terminal to ask on`, {
    position: spec.locate("confirm"),
    hint: "pass -y to send it",
  });
}

/** Returns the seconds to wait when the request is to be tried again. */
async function tryOnce(
  call: Call,
  request: Request,
  auth: Auth | undefined,
  attempt: number,
  started: number,
): Promise<number | undefined> {
  const { spec, exchange, run, services } = call;
  const retry = spec.retry && { ...DEFAULT_RETRY, ...spec.retry };
  const again = retry !== undefined && attempt < retry.times ? retry : undefined;
  Object.assign(exchange, { response: undefined, checks: [], size: 0 });
  call.onEnd.length = 0;
  let response: Response;
  let answered: number;
  try {
    response = await sendRequest(call, request, auth);
    answered = performance.now() - started;
    if (run.dryRun) return undefined;
    exchange.response = response;
    call.answered = { request, auth };
    for (const entry of await services.host.hooks("postResponse", (builtin) =>
      builtin.postResponse?.(spec, response),
    )) {
      await call.dispatch(entry, "postResponse", (context) =>
        entry.plugin?.postResponse?.(response, context),
      );
    }
    if (response.shown || (again && !response.streaming)) await response.content();
  } catch (error) {
    if (!again || !(error instanceof RequestError) || run.signal.aborted) throw error;
    exchange.response?.close();
    return Math.max(again.delay, retryAfter(exchange.response));
  }

  const finish = async (): Promise<void> => {
    // The time that hooks took, to parse the body or save a value, is not the server's.
    const { firstByte, total } = response.timings;
    exchange.duration =
      total > 0 && !response.streaming ? answered + total - firstByte : performance.now() - started;
    for (const { entry, callback } of call.onEnd)
      await call.dispatch(entry, "postResponse", () => callback(exchange));
  };
  if (!response.held) {
    await call.emit({ type: "response", exchange, response });
    await pump(call, response);
    await finish();
    return undefined;
  }
  exchange.body = response.held;
  exchange.size = response.received;
  await finish();
  if (again && !passes(exchange)) {
    await leave(call, response);
    return Math.max(again.delay, retryAfter(response));
  }
  await call.emit({ type: "response", exchange, response });
  await call.emit({ type: "chunk", exchange, bytes: (response.shown ?? response.held).bytes });
  return undefined;
}

/** Passes the body on as it arrives, and keeps its start for history. */
async function pump(call: Call, response: Response): Promise<void> {
  const { exchange, run } = call;
  // One buffer, since a million small messages would each cost far more than their bytes.
  const kept = new Bun.ArrayBufferSink();
  try {
    for await (const item of response.stream) {
      const bytes = bodyBytes(item);
      if (bytes && exchange.size < MAX_BODY_BYTES) kept.write(bytes);
      exchange.size += bytes?.length ?? 0;
      const full = run.emit(
        item instanceof Uint8Array
          ? { type: "chunk", exchange, bytes: item }
          : { type: "message", exchange, message: item },
      );
      if (full) await full;
      run.signal.throwIfAborted();
    }
  } finally {
    exchange.truncated = exchange.size > MAX_BODY_BYTES;
    const bytes = Buffer.from(kept.end() as ArrayBuffer).subarray(0, MAX_BODY_BYTES);
    exchange.body = new Content(bytes, response.headers.get("content-type") ?? "", response.origin);
  }
}

function passes({ checks, response }: Exchange): boolean {
  const statusIsFine = (response?.status ?? 0) < 400 || checks.some((check) => check.coversStatus);
  return statusIsFine && checks.every((check) => check.passed);
}

/** Retry-After is a number of seconds or a date. */
function retryAfter(response: Response | undefined): number {
  const header = response?.headers.get("Retry-After")?.trim() ?? "";
  const seconds = /^\d+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return Math.min(seconds || 0, MAX_RETRY_AFTER);
}
