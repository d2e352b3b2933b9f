import { connect, type Socket } from "node:net";
import { messageOf, RequestError } from "../api/errors.ts";
import type { Timings } from "../api/response.ts";
import { dial, pinnedAddress } from "./dial.ts";
import { networkError, notHttpError } from "./errors.ts";
import { bareHost, percentDecode, proxyAuthorization, type Route } from "./route.ts";

/** A Node socket to the route's server: through its proxy, and with TLS when it is secure. */
export async function openSocket(route: Route, timings: Timings, alpn?: string[]): Promise<Socket> {
  const plain = (): Promise<Socket> =>
    route.proxy ? tunnel(route, route.proxy, timings) : direct(route, timings);
  if (!route.secure) return plain();
  return (await import("./tls.ts")).openTls(
    plain,
    route.host,
    route.label,
    route.settings.tls ?? {},
    timings,
    alpn,
  );
}

/** A socket to the route's proxy itself. */
export async function openProxy(route: Route, timings: Timings): Promise<Socket> {
  const proxy = route.proxy as URL;
  const secure = proxy.protocol === "https:";
  const port = Number(proxy.port) || (secure ? 443 : proxy.protocol === "http:" ? 80 : 1080);
  const label = `the proxy ${proxy.hostname}:${port}`;
  const plain = (): Promise<Socket> => tcp(bareHost(proxy), port, label, timings);
  if (!secure) return plain();
  const { caFile, insecureSkipVerify } = route.settings.tls ?? {};
  return (await import("./tls.ts")).openTls(
    plain,
    bareHost(proxy),
    label,
    { caFile, insecureSkipVerify },
    timings,
  );
}

function connected(socket: Socket): Promise<Socket> {
  return new Promise((resolve, reject) => socket.once("connect", () => resolve(socket)).on("error", reject));
}

function tcp(host: string, port: number, label: string, timings: Timings): Promise<Socket> {
  const open = (address: string): Promise<Socket> =>
    connected(connect({ host: address, port, noDelay: true }));
  return dial(host, label, timings, open, (late) => late.destroy());
}

function direct(route: Route, timings: Timings): Promise<Socket> {
  const path = route.settings.unixSocket;
  if (!path) return tcp(pinnedAddress(route) ?? route.host, route.port, route.label, timings);
  return connected(connect({ path })).catch((error) => Promise.reject(networkError(error, route.label)));
}

/** The proxy is given the name and resolves it: it may know names that this machine does not. */
async function tunnel(route: Route, proxy: URL, timings: Timings): Promise<Socket> {
  const socket = await openProxy(route, timings);
  const host = pinnedAddress(route) ?? route.host;
  try {
    if (proxy.protocol.startsWith("http")) return await httpTunnel(socket, host, route.port, proxy);
    const { SocksClient } = await import("socks");
    const login = proxy.username
      ? { userId: percentDecode(proxy.username), password: percentDecode(proxy.password) }
      : {};
    const opened = await SocksClient.createConnection({
      proxy: { host: bareHost(proxy), port: Number(proxy.port) || 1080, type: 5, ...login },
      command: "connect",
      destination: { host, port: route.port },
      existing_socket: socket,
    });
    return opened.socket;
  } catch (error) {
    socket.destroy();
    throw new RequestError(`the proxy ${proxy.host} did not connect to ${route.label}: ${messageOf(error)}`, {
      hint: "check the proxy's address, login and rules, or exempt the host with NO_PROXY",
    });
  }
}

function httpTunnel(socket: Socket, host: string, port: number, proxy: URL): Promise<Socket> {
  const authority = `${host.includes(":") ? `[${host}]` : host}:${port}`;
  const credentials = proxyAuthorization(proxy);
  const login = credentials ? `Proxy-Authorization: ${credentials}\r\n` : "";
  return new Promise((resolve, reject) => {
    let head = "";
    const read = (chunk: Buffer): void => {
      head += chunk.toString("latin1");
      const end = /\r?\n\r?\n/.exec(head);
      if (!end && head.length < 65536) return;
      socket.off("data", read).pause();
      const [, status, reason] = /^HTTP\/1\.[01] (\d{3})([^\r\n]*)/.exec(head) ?? [];
      if (!status || !end) return reject(notHttpError(proxy.host, "it does not answer CONNECT"));
      if (!status.startsWith("2")) return reject(new Error(`it answered ${status}${reason}`));
      const rest = head.slice(end.index + end[0].length);
      if (rest) socket.unshift(Buffer.from(rest, "latin1"));
      resolve(socket);
    };
    socket.on("data", read).once("error", reject);
    socket.once("close", () => reject(new Error("it closed the connection")));
    socket.write(`CONNECT ${authority} HTTP/1.1\r\nHost: ${authority}\r\n${login}\r\n`);
  });
}
