import type { Request } from "hail/plugin";
import type { Challenge } from "./challenges.ts";

const HASHES = new Map<string, Bun.SupportedCryptoAlgorithms>([
  ["md5", "md5"],
  ["sha-256", "sha256"],
  ["sha-512-256", "sha512-256"],
  ["sha-512", "sha512"],
]);

/** A Digest challenge that hail can answer. */
export interface Terms {
  parameters: Challenge["parameters"];
  hash: Bun.SupportedCryptoAlgorithms;
  isSession: boolean;
  /** Undefined for a server that follows RFC 2069. */
  qop: string | undefined;
}

export function termsOf({ scheme, parameters }: Challenge): Terms | undefined {
  const algorithm = parameters.get("algorithm")?.toLowerCase() ?? "md5";
  const hash = HASHES.get(algorithm.replace(/-sess$/, ""));
  const offered = parameters
    .get("qop")
    ?.toLowerCase()
    .match(/[^\s,]+/g);
  const qop = ["auth", "auth-int"].find((each) => offered?.includes(each));
  if (scheme !== "digest" || !hash || !parameters.has("nonce") || (offered && !qop)) return undefined;
  return { parameters, hash, qop, isSession: algorithm.endsWith("-sess") };
}

/** The Authorization header, by RFC 7616. Each nonce is used once, so its count is always 1. */
export async function answer(
  { parameters, hash, qop, isSession }: Terms,
  { username, password = "" }: { username: string; password?: string },
  request: Request,
  cnonce: string,
): Promise<string> {
  const digest = (...parts: string[]): string => Bun.CryptoHasher.hash(hash, parts.join(":"), "hex");
  const [realm, nonce, count] = [parameters.get("realm") ?? "", parameters.get("nonce") ?? "", "00000001"];
  const login = digest(username, realm, password);
  const who = isSession ? digest(login, nonce, cnonce) : login;
  const body = qop === "auth-int" ? [await hashBody(request, hash)] : [];
  const what = digest(request.method, request.target, ...body);
  const response = qop ? digest(who, nonce, count, cnonce, qop, what) : digest(who, nonce, what);

  const hidesName = parameters.get("userhash")?.toLowerCase() === "true";
  // A server that does not announce a charset predates `username*`, and gets the name's bytes.
  const encodesName = !hidesName && parameters.has("charset") && /[^\x20-\x7e]/.test(username);
  const fields = {
    username: encodesName ? undefined : quote(hidesName ? digest(username, realm) : username),
    "username*": encodesName ? `UTF-8''${encodeExtended(username)}` : undefined,
    realm: quote(realm),
    uri: quote(request.target),
    algorithm: parameters.get("algorithm"),
    nonce: quote(nonce),
    nc: qop && count,
    cnonce: qop || isSession ? quote(cnonce) : undefined,
    qop,
    response: quote(response),
    opaque: quote(parameters.get("opaque")),
    userhash: hidesName ? "true" : undefined,
  };
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return `Digest ${given.map((field) => field.join("=")).join(", ")}`;
}

async function hashBody(request: Request, hash: Terms["hash"]): Promise<string> {
  const hasher = new Bun.CryptoHasher(hash);
  for await (const chunk of request.stream()) hasher.update(chunk);
  return hasher.digest("hex");
}

function quote(text: string | undefined): string | undefined {
  return text === undefined ? undefined : `"${text.replace(/["\\]/g, "\\$&")}"`;
}

function encodeExtended(text: string): string {
  const escaped = encodeURIComponent(text.toWellFormed());
  return escaped.replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
