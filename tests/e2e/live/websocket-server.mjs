// A WebSocket and GraphQL server built on `ws` and `graphql-ws`. It prints its ports as JSON.
// Arguments: a certificate and its key, for the TLS port.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { buildSchema, graphql } from "graphql";
import { useServer } from "graphql-ws/use/ws";
import { WebSocketServer } from "ws";

const schema = buildSchema(`
  type Query { hello(name: String): String, broken: String }
  type Subscription { count(to: Int!): Int, flaky: Int, login: String, forever: Int }
`);
const fail = () => {
  throw new Error("it broke");
};
const query = { hello: ({ name }) => `hello ${name}`, broken: fail };
const subscription = {
  async *count({ to }) {
    for (let count = 1; count <= to; count++) yield { count };
  },
  async *flaky() {
    yield* [{ flaky: 1 }, { flaky: fail }];
  },
  async *login(_, { connectionParams, extra }) {
    yield { login: `${extra.request.headers.authorization} ${connectionParams?.token}` };
  },
  async *forever() {
    yield { forever: 1 };
    await new Promise(() => {});
  },
};
const subscriptions = new WebSocketServer({ noServer: true });
useServer(
  {
    schema,
    roots: { query, subscription },
    context: (context) => context,
    onConnect: ({ extra }) => !extra.request.url.includes("forbidden"),
  },
  subscriptions,
);

/** Close codes that clients sent, by the `id` in their URL. */
const closes = {};
const routes = {
  echo: (socket) => socket.on("message", (data, binary) => socket.send(data, { binary })),
  about: (socket, { headers, url }) =>
    socket.send(JSON.stringify({ url, headers, protocol: socket.protocol })),
  chatty(socket) {
    for (const noise of ["welcome", '{"type":"noise"}']) socket.send(noise);
    routes.echo(socket);
  },
  close(socket, _, search) {
    socket.send("bye");
    socket.close(Number(search.get("code")), search.get("reason") ?? "");
  },
  drop: (socket) => socket.send("kept", () => socket.terminate()),
  async flood(socket, _, search) {
    for (let n = 1; n <= Number(search.get("count")) && socket.readyState === socket.OPEN; n++) {
      const data = JSON.stringify({ n, pad: "x".repeat(Number(search.get("pad"))) });
      if (n % 500) socket.send(data);
      else await new Promise((resolve) => socket.send(data, resolve));
    }
    socket.close(1000);
  },
};
const handleProtocols = (offered) => [...offered].findLast((name) => name !== "unknown") ?? false;
const plain = new WebSocketServer({ noServer: true, handleProtocols });
const deflating = new WebSocketServer({ noServer: true, perMessageDeflate: { threshold: 0 } });
const refusals = { denied: "403 Forbidden", page: "200 OK" };

function upgrade(request, socket, head) {
  const { pathname, searchParams } = new URL(request.url, "http://localhost");
  const route = pathname.slice(1);
  socket.on("error", () => {});
  if (route === "silent") return;
  if (route in refusals)
    return socket.end(`HTTP/1.1 ${refusals[route]}\r\nContent-Length: 8\r\n\r\nnot here`);
  if (route === "graphql")
    return subscriptions.handleUpgrade(request, socket, head, (client) =>
      subscriptions.emit("connection", client, request),
    );
  (searchParams.has("deflate") ? deflating : plain).handleUpgrade(request, socket, head, (client) => {
    client.on("error", () => {});
    client.on("close", (code) => Object.assign(closes, { [searchParams.get("id")]: code }));
    routes[route](client, request, searchParams);
  });
}

async function answer(request, response) {
  response.setHeader("Content-Type", "application/json");
  if (request.url === "/closes") return response.end(JSON.stringify(closes));
  const { query: source, variables: variableValues, operationName } = JSON.parse(await text(request));
  response.end(
    JSON.stringify(await graphql({ schema, source, rootValue: query, variableValues, operationName })),
  );
}

const [cert, key] = process.argv.slice(2).map((path) => readFileSync(path));
const servers = [http.createServer(answer), https.createServer({ cert, key }, answer)];
await Promise.all(
  servers.map((server) => once(server.on("upgrade", upgrade).listen(0, "127.0.0.1"), "listening")),
);
console.log(JSON.stringify({ port: servers[0].address().port, securePort: servers[1].address().port }));
// The test that started it holds the other end.
process.stdin.on("end", () => process.exit()).resume();
