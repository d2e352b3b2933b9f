import { codeOf, HailError, messageOf, RequestError } from "../api/errors.ts";

export const DEFAULT_TIMEOUT = 30;

const TRUST_HINT = "give its CA with tls.caFile, or skip the check with -k";

export function timeoutError(where: string, seconds: number): RequestError {
  return new RequestError(`timed out: nothing came from ${where} for ${seconds} s`, {
    hint: "raise the limit with --timeout or the timeout key",
  });
}

export function isTimeout(error: unknown): boolean {
  return messageOf(error).startsWith("timed out");
}

export function cutOffError(where: string, received: number, promised?: number): RequestError {
  const count = promised === undefined ? `${received} bytes` : `${received} of ${promised} bytes`;
  return new RequestError(`the body was cut off: ${where} closed the connection after ${count}`, {
    hint: "try again, or look at the server's log",
  });
}

export function noAnswerError(where: string): RequestError {
  return new RequestError(`${where} closed the connection with no answer`, {
    hint: "check the port and the scheme, or look at the server's log",
  });
}

export function notHttpError(where: string, what: string): RequestError {
  return new RequestError(`the answer from ${where} is not valid HTTP: ${what}`, {
    hint: "check the port, and whether it speaks http or https",
  });
}

/** Says in one line what went wrong on the network, and the way out. */
export function networkError(error: unknown, where: string): HailError {
  if (error instanceof HailError) return error;
  const [message, hint] = explain(`${codeOf(error) ?? ""} ${messageOf(error)}`, where) ?? [
    `the connection to ${where} failed: ${messageOf(error)}`,
  ];
  return new RequestError(message, { hint, cause: error });
}

function explain(text: string, where: string): [message: string, hint: string] | undefined {
  const causes: [RegExp, string, string][] = [
    [/ECONNREFUSED/, `connection refused by ${where}`, "check that the server is running, and the port"],
    [
      /ENOTFOUND|EAI_|ENODATA|DNS_/,
      `unknown host ${where}`,
      "check the name's spelling, and your DNS or VPN",
    ],
    [/ENOENT/, `there is no socket at ${where}`, "check unixSocket, and that the server is running"],
    [/UNREACH|EADDRNOTAVAIL/, `there is no route to ${where}`, "check the address, and your network or VPN"],
    [/ETIMEDOUT/, `the connection to ${where} timed out`, "check the address, and any firewall or proxy"],
    [
      /CERTIFICATE_REQUIRED|certificate required/i,
      `${where} needs a client certificate`,
      "set tls.certFile and tls.keyFile",
    ],
    [
      /ALERT_(BAD_CERT|UNKNOWN_CA|CERTIFICATE)/,
      `${where} refused the client certificate`,
      "check tls.certFile",
    ],
    [/CERT_HAS_EXPIRED/, `the certificate of ${where} has expired`, "renew it, or skip the check with -k"],
    [
      /CERT_NOT_YET/,
      `the certificate of ${where} is not valid yet`,
      "check your clock, or skip the check with -k",
    ],
    [
      /ALTNAME/,
      `the certificate of ${where} is for another name`,
      "use that name (with resolve), or skip the check with -k",
    ],
    [/SELF_SIGNED/, `the certificate of ${where} is self-signed`, TRUST_HINT],
    [
      /UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_/,
      `the certificate of ${where} is not from a trusted CA`,
      TRUST_HINT,
    ],
    [
      /WRONG_VERSION|packet length|EPROTO/i,
      `${where} does not speak TLS`,
      "try http://, or the scheme without its s",
    ],
    [
      /HANDSHAKE|before secure TLS/i,
      `the TLS handshake with ${where} failed`,
      "check that it speaks TLS, and whether it needs a client certificate",
    ],
    [
      /NO_APPLICATION_PROTOCOL/,
      `${where} does not speak this version of HTTP`,
      "check the port and httpVersion",
    ],
    [
      /NGHTTP2_PROTOCOL_ERROR/,
      `the exchange with ${where} broke the rules of HTTP/2`,
      "check the Content-Length of both sides, or try without httpVersion",
    ],
    [
      /NGHTTP2_|ERR_HTTP2_SESSION_ERROR/,
      `${where} gave up on the request (${/NGHTTP2_(\w+)/.exec(text)?.[1] ?? "GOAWAY"})`,
      "try again, or look at the server's log",
    ],
    [/ECONNRESET|EPIPE/, `the connection was reset by ${where}`, "try again, or look at the server's log"],
  ];
  const found = causes.find(([pattern]) => pattern.test(text));
  return found && [found[1], found[2]];
}
