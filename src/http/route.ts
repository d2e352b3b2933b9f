import { UsageError } from "../api/errors.ts";
import type { ConnectionSettings } from "../api/request.ts";

/** Everything that decides how a connection is made. */
export interface Route {
  /** With no brackets around an IPv6 address. */
  host: string;
  port: number;
  secure: boolean;
  proxy: URL | undefined;
  settings: ConnectionSettings;
  /** For messages. */
  label: string;
  /** Connections with the same key can be shared. */
  key: string;
}

const PROXY_SCHEMES = ["http:", "https:", "socks5:", "socks5h:", "socks:"];

export function bareHost(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}

export function isAddress(host: string): boolean {
  return host.includes(":") || /^\d+(\.\d+){3}$/.test(host);
}

const plainRoutes = new Map<string, Route>();

export function routeTo(url: URL, settings: ConnectionSettings, secure = url.protocol === "https:"): Route {
  const isPlain = !settings.tls && !settings.unixSocket && !settings.resolve && settings.proxy === undefined;
  if (!isPlain) return findRoute(url, settings, secure);
  // A long run asks for the same route thousands of times, and reading the environment is slow.
  return plainRoutes.getOrInsertComputed(`${secure} ${url.host}`, () => findRoute(url, {}, secure));
}

function findRoute(url: URL, settings: ConnectionSettings, secure: boolean): Route {
  const host = bareHost(url);
  const port = Number(url.port) || (secure ? 443 : 80);
  const { tls, unixSocket, resolve } = settings;
  const proxy = unixSocket
    ? undefined
    : parseProxy(settings.proxy ?? proxyFromEnvironment(host, port, secure));
  const label = unixSocket ?? `${url.hostname}:${port}`;
  return {
    host,
    port,
    secure,
    proxy,
    settings,
    label,
    key: JSON.stringify([host, port, secure, proxy, tls, unixSocket, resolve]),
  };
}

function parseProxy(text: string | undefined): URL | undefined {
  if (!text) return undefined;
  const url = URL.parse(text.includes("://") ? text : `http://${text}`);
  if (url && PROXY_SCHEMES.includes(url.protocol)) return url;
  throw new UsageError(`"${text.replace(/[^/]*@/, "")}" is not a proxy URL`, {
    hint: "write http://host:port, https://host:port or socks5://host:port",
  });
}

function proxyFromEnvironment(host: string, port: number, secure: boolean): string | undefined {
  const read = (name: string): string | undefined => process.env[name] || process.env[name.toUpperCase()];
  const proxy = read(secure ? "https_proxy" : "http_proxy") || read("all_proxy");
  const exempt =
    proxy &&
    read("no_proxy")
      ?.toLowerCase()
      .split(/[\s,]+/)
      .some((rule) => exempts(rule, host, port));
  return exempt ? undefined : proxy;
}

/** One entry of NO_PROXY: `*`, a domain with its subdomains, an address or an IPv4 range, with any port. */
function exempts(rule: string, host: string, port: number): boolean {
  if (rule === "*" || rule === host) return true;
  const range = /^([\d.]+)\/(\d+)$/.exec(rule);
  if (range) {
    const network = (address: string): number =>
      Math.floor(
        address.split(".").reduce((sum, part) => sum * 256 + Number(part), 0) / 2 ** (32 - Number(range[2])),
      );
    return isAddress(host) && network(host) === network(range[1] ?? "");
  }
  const [, name, wanted] = /^\*?\.?\[?(.+?)\]?(?::(\d+))?$/.exec(rule) ?? [];
  return (
    Boolean(name) && (host === name || host.endsWith(`.${name}`)) && (!wanted || Number(wanted) === port)
  );
}

export function proxyAuthorization(proxy: URL): string | undefined {
  if (!proxy.username) return undefined;
  return `Basic ${Buffer.from(`${percentDecode(proxy.username)}:${percentDecode(proxy.password)}`).toString("base64")}`;
}

/** Decodes valid escapes, and leaves a stray `%` as it is. */
export function percentDecode(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
