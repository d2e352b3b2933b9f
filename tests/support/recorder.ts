import { type AddressInfo, createServer, type Socket } from "node:net";

export interface Seen {
  method: string;
  target: string;
  /** As they were on the wire. */
  headers: [string, string][];
  header(name: string): string | undefined;
  body: Buffer;
  text: string;
  raw: Buffer;
  /** Counts from 1, so that a test can tell when a connection was used again. */
  connection: number;
}

export interface Reply {
  status?: number;
  headers?: Record<string, string | string[]>;
  body?: string | Uint8Array;
  json?: unknown;
}

/** Return undefined after taking over the socket. */
export type Handler = (request: Seen, socket: Socket) => Reply | undefined | Promise<Reply | undefined>;

/** A loopback server that keeps every request's exact bytes. Use with `using`, so that it closes. */
export async function recorder(
  handler: Handler = () => ({ body: "ok" }),
  where: { host?: string; path?: string } = {},
) {
  const seen: Seen[] = [];
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    const connection = sockets.add(socket).size;
    let buffer = Buffer.alloc(0);
    socket.setNoDelay(true).on("error", () => {});
    socket.on("data", async (chunk: Buffer) => {
      buffer = Buffer.concat([buffer, chunk]);
      const request = parse(buffer, connection);
      if (!request) return;
      buffer = buffer.subarray(request.raw.length);
      seen.push(request);
      const reply = await handler(request, socket);
      if (reply) socket.write(serialize(reply, request.method));
    });
  });
  const host = where.host ?? "127.0.0.1";
  await new Promise<void>((resolve, reject) => {
    server.on("error", reject).listen(where.path ? { path: where.path } : { port: 0, host }, resolve);
  });
  const { port } = server.address() as AddressInfo;
  return {
    url: `http://${host.includes(":") ? `[${host}]` : host}:${port}`,
    port,
    seen,
    get last() {
      return seen.at(-1) as Seen;
    },
    [Symbol.dispose]() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
}

function parse(buffer: Buffer, connection: number): Seen | undefined {
  const split = buffer.indexOf("\r\n\r\n");
  if (split < 0) return undefined;
  const [first, ...lines] = buffer.toString("utf8", 0, split).split("\r\n");
  const [method, target] = first.split(" ");
  const headers = lines.map((line) => line.split(/: ?(.*)/s, 2) as [string, string]);
  const header = (name: string) => headers.find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
  const chunked = header("transfer-encoding") === "chunked";
  const end = chunked
    ? buffer.indexOf("\r\n0\r\n\r\n", split) + 7
    : split + 4 + Number(header("content-length") ?? 0);
  if (end < split || end > buffer.length) return undefined;
  const body = buffer.subarray(split + 4, end);
  return {
    method,
    target,
    headers,
    header,
    body,
    text: body.toString(),
    raw: buffer.subarray(0, end),
    connection,
  };
}

function serialize({ status = 200, headers = {}, body = "", json }: Reply, method: string) {
  const bytes = Buffer.from(json === undefined ? body : JSON.stringify(json));
  const all = {
    ...(json !== undefined && { "Content-Type": "application/json" }),
    "Content-Length": `${bytes.length}`,
    ...headers,
  };
  const lines = Object.entries(all).flatMap(([name, values]) =>
    [values].flat().map((value) => `${name}: ${value}\r\n`),
  );
  const head = Buffer.from(`HTTP/1.1 ${status} ${status === 200 ? "OK" : "Status"}\r\n${lines.join("")}\r\n`);
  return method === "HEAD" ? head : Buffer.concat([head, bytes]);
}
