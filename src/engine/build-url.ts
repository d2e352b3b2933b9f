import { type Position, UsageError } from "../api/errors.ts";
import type { Pair } from "../api/header-list.ts";
import { encodeComponent } from "../variables/escape.ts";

/** Only what cannot stand in a request line is encoded. The rest goes out as written. */
export function encodeTarget(text: string): string {
  return text.replace(/[^\x21-\x7e]+/g, encodeComponent);
}

/** Splits a filled-in URL into where to connect and the exact target, with `params` added. */
export function buildUrl(
  filled: string,
  params: readonly Pair[],
  locate: () => Position | undefined,
): { url: URL; target: string } {
  const text = filled.trim().replace(/^:(?=\d|\/(?!\/))/, "localhost:");
  const [, scheme = "http://", authority = "", rest = ""] =
    /^([a-z][a-z\d+.-]*:\/\/)?([^/?#]*)([^#]*)/i.exec(text) ?? [];
  const query = params.map(([name, value]) => `${encodeComponent(name)}=${encodeComponent(value)}`).join("&");
  const joint = !query || /[?&]$/.test(rest) ? "" : rest.includes("?") ? "&" : "?";
  const target = encodeTarget(`${rest.startsWith("/") ? "" : "/"}${rest}`) + joint + query;
  const url =
    authority && !/[\s\\{}]/.test(authority.replace(/.*@/, "")) && URL.parse(scheme + authority + target);
  if (url) return { url, target };
  throw new UsageError(`"${text.replace(/\/\/[^/]*@/, "//")}" is not a valid URL`, {
    position: locate(),
    hint: authority ? "check its host and port" : "it needs a host, as in http://localhost:8080/path",
  });
}
