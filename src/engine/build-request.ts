import { HailError, UsageError } from "../api/errors.ts";
import { isTable } from "../api/exact-json.ts";
import { HeaderList, type Pair } from "../api/header-list.ts";
import { type ConnectionSettings, Request } from "../api/request.ts";
import type { FileRef, RequestSpec, Table } from "../api/spec.ts";
import { DEFAULTS } from "../builtins.ts";
import { percentDecode } from "../http/route.ts";
import { LATE_KEYS, namesIn, templatesIn } from "../variables/templates.ts";
import { type BodyTools, buildBody } from "./build-body.ts";
import { buildUrl } from "./build-url.ts";

export interface BuildTools extends BodyTools {
  /** A path that is used on this machine and not sent, so it needs no trust. */
  path(ref: FileRef): Promise<string>;
}

export type Auth = Table & { type: string };

/** A request's parts with their variables filled in, not yet checked: some may still be missing. */
export interface Filled {
  auth: Auth | undefined;
  /** Checks the parts and puts them together. */
  assemble(): Request;
}

export async function fillRequest(spec: RequestSpec, tools: BuildTools): Promise<Filled> {
  const fillPairs = async (pairs: readonly Pair[]): Promise<Pair[]> => {
    const filled: Pair[] = [];
    for (const [name, value] of pairs) filled.push([await tools.fill(name), await tools.fill(value)]);
    return filled;
  };
  const method = (spec.method.includes("{{") ? await tools.fill(spec.method) : spec.method).toUpperCase();
  const address = await tools.fill(spec.url, "url");
  const params = spec.params ? await fillPairs(spec.params) : [];
  const headers = new HeaderList(spec.headers && (await fillPairs(spec.headers)));
  const declared = headers.get("Content-Type");
  const body =
    spec.body &&
    (await buildBody(spec.body, declared, tools).catch((error) => {
      if (error instanceof HailError && !error.hint) error.position ??= spec.locate(bodyKeyOf(spec));
      throw error;
    }));
  if (body && declared === null) headers.append("Content-Type", body.contentType);
  // A multipart body cannot be read without its boundary, which its author could not know.
  if (body && spec.body?.kind === "multipart" && declared && !/boundary=/i.test(declared)) {
    headers.set(
      "Content-Type",
      body.contentType.replace(/^[^;]*/, () => declared),
    );
  }
  const connection = await fillConnection(spec, tools);
  const auth = spec.auth && ((await fillDeep(spec.auth, tools)) as Auth);
  const late = LATE_KEYS.map((key) => spec[key]);
  for (const [text] of JSON.stringify(late).includes("{{") ? templatesIn(late) : []) {
    // Found missing now, these stop the request before it is sent.
    const early = namesIn(text).filter((name) => !spec.extract?.[name] && !name.startsWith("$"));
    for (const name of early) await tools.fill(`{{${name}}}`);
  }

  const filled: Filled = {
    auth: auth?.type === "none" ? undefined : auth,
    assemble() {
      const { url, target } = buildUrl(address, params, () => spec.locate("url"));
      const hasLogin = Boolean(url.username || url.password);
      if (hasLogin && !auth && !headers.has("Authorization")) {
        filled.auth = {
          type: DEFAULTS.urlAuth,
          username: percentDecode(url.username),
          password: percentDecode(url.password),
        };
      }
      if (hasLogin) url.username = url.password = "";
      return new Request({ method, url, target, headers, body: body?.parts, connection });
    },
  };
  return filled;
}

function bodyKeyOf(spec: RequestSpec): string {
  return ["bodyFile", "bodyParts", "multipart"].find((key) => key in spec.written) ?? "body";
}

async function fillDeep(value: unknown, tools: BuildTools): Promise<unknown> {
  if (typeof value === "string") return tools.fill(value);
  if (!Array.isArray(value) && !isTable(value)) return value;
  const entries: [string, unknown][] = [];
  for (const [key, item] of Object.entries(value)) entries.push([key, await fillDeep(item, tools)]);
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

async function fillConnection(spec: RequestSpec, tools: BuildTools): Promise<ConnectionSettings> {
  const path = async (ref: FileRef | undefined): Promise<string | undefined> =>
    ref?.path ? tools.path(ref) : undefined;
  const { tls } = spec;
  return {
    httpVersion: spec.httpVersion,
    timeout: spec.timeout ?? (spec.streaming ? 0 : undefined),
    proxy: spec.proxy && (await tools.fill(spec.proxy)),
    unixSocket: spec.unixSocket && (await path(spec.unixSocket)),
    resolve: spec.resolve && ((await fillDeep(spec.resolve, tools)) as Record<string, string>),
    tls: tls && {
      certFile: await path(tls.certFile),
      keyFile: await path(tls.keyFile),
      caFile: await path(tls.caFile),
      passphrase: tls.passphrase && (await tools.fill(tls.passphrase)),
      insecureSkipVerify: tls.insecureSkipVerify,
    },
  };
}

const TOKEN = /^[!#$%&'*+.^_`|~\w-]+$/;

/** Refuses what would change the meaning of the bytes on the wire, whoever put it there. */
export function assertSendable(request: Request, spec?: RequestSpec): void {
  if (!TOKEN.test(request.method)) {
    throw new UsageError(`"${request.method}" is not a method`, {
      position: spec?.locate("method"),
      hint: "use one word, such as GET",
    });
  }
  for (const [name, value] of request.headers) {
    const refuse = (problem: string, hint: string): never => {
      throw new UsageError(`the header "${name}" ${problem}`, {
        position: spec?.locate("headers", name),
        hint,
      });
    };
    if (!TOKEN.test(name))
      refuse("has a name that HTTP does not allow", "remove spaces, colons and accents from it");
    if (/[\r\n\0]/.test(value))
      refuse(
        "has a line break or NUL in its value",
        "remove it from the value, or from the variable that gives it",
      );
  }
}

/** Adds the few headers that hail supplies, each only when it is absent. */
export function completeHeaders(request: Request, version: string): void {
  if (!/^https?:$/.test(request.url.protocol)) return;
  if (!request.headers.has("Host"))
    request.headers = new HeaderList([["Host", request.url.host], ...request.headers]);
  const { headers } = request;
  const supply = (name: string, value: string): void => {
    if (!headers.has(name)) headers.append(name, value);
  };
  const hasLength = request.body !== undefined || /^(POST|PUT|PATCH)$/.test(request.method);
  if (hasLength && !headers.has("Transfer-Encoding")) supply("Content-Length", String(request.size));
  supply("User-Agent", `hail/${version}`);
  supply("Accept", "*/*");
  // A range of a compressed body could not be decoded.
  if (!headers.has("Range")) supply("Accept-Encoding", "gzip, deflate, br, zstd");
}
