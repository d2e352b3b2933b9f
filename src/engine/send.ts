import { didYouMean } from "../api/diagnostic.ts";
import { RequestError, UsageError } from "../api/errors.ts";
import { HeaderList } from "../api/header-list.ts";
import type { Send } from "../api/plugin.ts";
import { Request, type RequestInit } from "../api/request.ts";
import { Response } from "../api/response.ts";
import { isCredentialHeader } from "../api/secret-name.ts";
import { type Auth, assertSendable, completeHeaders } from "./build-request.ts";
import { encodeTarget } from "./build-url.ts";
import type { Call } from "./call.ts";
import type { Services } from "./services.ts";

const MAX_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];
const BODY_HEADERS = /^(content-(type|length|encoding|language|location)|transfer-encoding)$/i;
/** Reading a short leftover body is cheaper than a new connection. */
const DRAINED_BYTES = 64 * 1024;

/** Redirects wrap auth, and auth wraps the send. */
export async function sendRequest(call: Call, first: Request, auth: Auth | undefined): Promise<Response> {
  const { spec, services } = call;
  let previous: Response | undefined;
  const wire: Send = async (request) => {
    const left = previous;
    previous = undefined;
    if (left) await leave(call, left);
    previous = await sendOnce(call, request, auth !== undefined);
    if (left) previous.hops = [...left.hops, left];
    return previous;
  };
  const authorised = auth ? await withAuth(call, auth, wire) : wire;

  let current = first;
  for (let hops = 0; ; hops++) {
    const atHome = current.url.origin === first.url.origin;
    const request = atHome ? current.clone() : withoutCredentials(call, current);
    completeHeaders(request, services.version);
    const response = await (atHome ? authorised : wire)(request);
    const location = REDIRECTS.includes(response.status) ? response.headers.getAll("Location")[0] : undefined;
    if (!location || spec.followRedirects === false || !/^https?:$/.test(current.url.protocol))
      return response;
    try {
      if (hops === MAX_REDIRECTS) {
        throw new RequestError(`stopped at the limit of ${MAX_REDIRECTS} redirects`, {
          hint: "look at them with -v or --no-follow",
        });
      }
      current = redirected(current, response.status, location);
    } catch (error) {
      response.close();
      throw error;
    }
  }
}

/** One request on the wire, with no hooks, auth, cookies or redirects. */
export function sendBare(services: Services, init: RequestInit, signal: AbortSignal): Promise<Response> {
  const request = new Request(init);
  if (!/^https?:$/.test(request.url.protocol))
    throw new UsageError(`${request.href} is not an http or https URL`);
  completeHeaders(request, services.version);
  assertSendable(request);
  services.secrets.learnHeaders(request.headers);
  return services.transport.send(request, { signal });
}

/** Reports a response that is not the last, and frees its connection. */
export async function leave(call: Call, response: Response): Promise<void> {
  await call.emit({ type: "hop", exchange: call.exchange, response });
  const length = response.headers.has("Content-Encoding") ? null : response.headers.get("Content-Length");
  if (length !== null && Number(length) <= DRAINED_BYTES) await response.content().catch(() => {});
  response.close();
}

async function withAuth(call: Call, auth: Auth, wire: Send): Promise<Send> {
  const { host } = call.services;
  const found = await host.find("auth", auth.type);
  if (!found) {
    const known = await host.names("auth");
    throw new UsageError(`unknown auth type "${auth.type}"`, {
      position: call.spec.locate("auth", "type"),
      hint: didYouMean(auth.type, known) ?? `known types: ${known.join(", ")}; a plugin can add more`,
    });
  }
  return (request) => {
    let failed = false;
    const send: Send = (signed) => {
      // A hook that timed out may wake up later, when its request has been reported as not sent.
      if (failed) return new Promise(() => {});
      if (signed instanceof Request) return call.waitFor(wire(signed));
      throw new TypeError("send() needs the request: return send(request)");
    };
    const answered = call.dispatch(found.entry, "auth", async (context) => {
      const response = await found.value(request, send, auth, context);
      if (response instanceof Response) return response;
      throw new TypeError("it must return the response: return send(request)");
    });
    return answered.catch((error) => {
      failed = true;
      throw error;
    });
  };
}

async function sendOnce(call: Call, given: Request, shared: boolean): Promise<Response> {
  const { spec, exchange, run, services } = call;
  run.signal.throwIfAborted();
  // An auth scheme may change its request and send it again, so what was sent is a copy.
  const request = shared ? given.clone() : given;
  const scheme = request.url.protocol.slice(0, -1);
  const protocol = await services.host.find("protocols", scheme);
  if (!protocol && scheme !== "http" && scheme !== "https") {
    const known = ["http", "https", ...(await services.host.names("protocols"))];
    const hint = didYouMean(scheme, known) ?? `known schemes: ${known.join(", ")}`;
    throw new UsageError(`unknown URL scheme "${scheme}"`, { position: spec.locate("url"), hint });
  }
  if (spec.cookies !== false && !run.cookies.isEmpty) await run.cookies.attach(request);
  if (shared) completeHeaders(request, services.version);
  assertSendable(request, spec);
  call.noteSecrets(request);
  exchange.request = request;
  await call.emit({ type: "request", exchange, request });
  if (run.dryRun) return new Response({ request, status: 0 });

  const total = request.size;
  const onUpload = (sent: number): unknown => call.emit({ type: "upload", exchange, sent, total });
  const response = protocol
    ? await call.dispatch(protocol.entry, "protocol", (context) => protocol.value(request, context))
    : await services.transport.send(request, { signal: run.signal, onUpload });
  if (spec.streaming) response.streaming = true;
  services.secrets.learnHeaders(response.headers);
  if (spec.cookies !== false && response.headers.has("Set-Cookie")) await run.cookies.keep(response);
  return response;
}

/** The next request, by the Fetch standard's rules. */
function redirected(from: Request, status: number, location: string): Request {
  const url = URL.parse(encodeTarget(location), from.url.href);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new RequestError(`the server redirects to "${location}", which is not an http or https URL`, {
      hint: "see the response itself with --no-follow",
    });
  }
  url.username = url.password = "";
  const toGet = status === 303 ? from.method !== "HEAD" : status < 303 && from.method === "POST";
  const headers = [...from.headers].filter(([name]) => !(toGet && BODY_HEADERS.test(name)));
  const { method, body, connection } = from;
  return new Request({
    url,
    headers,
    connection,
    method: toGet ? "GET" : method,
    body: toGet ? undefined : body,
  });
}

/** What identifies the user stays with the origin that it was written for. */
function withoutCredentials({ services }: Call, from: Request): Request {
  const request = from.clone();
  const stays = (name: string, value: string): boolean =>
    /^host$/i.test(name) ||
    isCredentialHeader(name) ||
    (!BODY_HEADERS.test(name) && services.secrets.mask(value) !== value);
  request.headers = new HeaderList([...from.headers].filter(([name, value]) => !stays(name, value)));
  const { caFile, insecureSkipVerify } = from.connection.tls ?? {};
  request.connection = { ...from.connection, unixSocket: undefined, tls: { caFile, insecureSkipVerify } };
  return request;
}
