import type { Context } from "../api/context.ts";
import { UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import type { Query } from "../api/plugin.ts";
import type { RequestInit } from "../api/request.ts";
import type { Response } from "../api/response.ts";
import { DEFAULTS } from "../builtins.ts";
import type { Entry } from "../host/host.ts";
import { bounded } from "../http/dial.ts";
import { DEFAULT_TIMEOUT, timeoutError } from "../http/errors.ts";
import { routeTo } from "../http/route.ts";
import type { Call } from "./call.ts";
import { assertNoneMissing } from "./missing.ts";
import { sendBare, sendRequest } from "./send.ts";
import { commandIn } from "./trust-survey.ts";

/** What one plugin may do with one request. */
export function createContext(call: Call, entry: Entry): Context {
  const { run, services, spec, scope, exchange } = call;
  const cache = (): ReturnType<typeof run.shelf> => run.shelf(`cache:${entry.name}`);
  const say = (level: "notice" | "debug", text: string): void =>
    void call.emit({ type: "log", exchange, level, text });
  return {
    signal: run.signal,
    spec,
    profile: run.profile,
    root: services.workspace.root,
    flags: services.flags,
    settings: services.settings,
    plugins: services.host,
    preview: call.preview !== undefined,
    dryRun: run.dryRun,
    interactive: !call.preview && run.prompt !== undefined,
    input: run.options.input,
    variables: {
      get: (name) => call.waitFor(scope.get(name)),
      set(name, value) {
        if (call.preview) return;
        if (scope.isSecret(name)) services.secrets.add(String(value));
        run.setVariable(name, String(value));
        scope.forget();
      },
    },
    cache: {
      get: (key) => cache().all().get(key),
      set: (key, value) => cache().set(key, value),
      delete: (key) => cache().set(key, undefined),
    },
    fill: (text, as) => complete(call, () => scope.fill(text, as)),
    query: (expression) => call.waitFor(compileQuery(call, expression)),
    async file(ref) {
      const { path, readable } = await complete(call, () => call.file(ref));
      if (readable || !fs.existsSync(path)) return path;
      throw new UsageError(`${path} is outside the workspace, so it is not read without trust`, {
        hint: 'see "hail trust"',
      });
    },
    async prompt(asked) {
      const question = typeof asked === "string" ? ({ kind: "text", message: asked } as const) : asked;
      if (run.prompt && !call.preview) return call.waitFor(run.prompt(question));
      throw new UsageError(`plugin "${entry.name}" asks "${question.message}", but there is no terminal`);
    },
    send: (init) => call.waitFor(sendAside(call, init)),
    async resend(change) {
      if (!call.answered) throw new TypeError("resend() needs a response: call it from postResponse");
      const request = call.answered.request.clone();
      change?.(request);
      return call.waitFor(sendRequest(call, request, call.answered.auth));
    },
    async connect(url, { secure, alpn }) {
      const { openSocket } = await import("../http/socket.ts");
      const route = routeTo(url, call.connection, secure);
      const seconds = call.connection.timeout || DEFAULT_TIMEOUT;
      const timings = { dns: 0, connect: 0, tls: 0, firstByte: 0, total: 0 };
      const timedOut = (): Error => timeoutError(route.label, seconds);
      const opening = openSocket(route, timings, alpn);
      const socket = await call.waitFor(
        bounded(opening, { signal: run.signal, seconds, timedOut, discard: (late) => late.destroy() }),
      );
      return Object.assign(socket, { timings });
    },
    async exchangeOf(name) {
      call.refersToOthers = true;
      return call.preview ? undefined : call.waitFor(run.exchangeOf(spec, name));
    },
    secret: (value) => services.secrets.add(String(value)),
    check: (check) => void exchange.checks.push(check),
    onEnd: (callback) => void call.onEnd.push({ entry, callback }),
    log: (text) => say("debug", `${entry.name}: ${text}`),
    notice: (text) => say("notice", text),
    warn: (warning) => call.warn(typeof warning === "string" ? { message: warning } : warning),
  };
}

/** Fills something in, and fails if that needed a variable that nothing defines. */
async function complete<T>(call: Call, fill: () => Promise<T>): Promise<T> {
  const result = await call.waitFor(fill());
  if (!call.preview) await assertNoneMissing(call);
  return result;
}

export async function compileQuery(call: Call, expression: string): Promise<Query> {
  const { host, flags } = call.services;
  const written = commandIn(expression);
  if (written === undefined) {
    return expression.includes("{{")
      ? host.compile(await complete(call, () => call.scope.pieces(expression)))
      : host.query(expression);
  }
  const { text, pieces } = await complete(call, () => call.scope.command(written));
  const typed = text === written && [flags.get("filter"), flags.get("query")].includes(expression);
  if (!typed && !(await call.approve({ kind: "command", text })))
    throw new UsageError("a preview runs no commands");
  return host.compile(pieces, DEFAULTS.commandQuery);
}

async function sendAside(call: Call, init: RequestInit): Promise<Response> {
  const { services, run, exchange } = call;
  if (call.preview) throw new UsageError("a preview sends nothing");
  const { tls, proxy, resolve, timeout } = call.connection;
  const connection = { tls, proxy, resolve, timeout: timeout || undefined, ...init.connection };
  const response = await sendBare(services, { ...init, connection }, run.signal);
  const { request } = response;
  call.noteSecrets(request);
  call.emit({
    type: "log",
    exchange,
    level: "debug",
    text: `side request: ${request.method} ${request.href} → ${response.status}`,
  });
  return response;
}
