// gRPC servers built on @grpc/grpc-js and @grpc/reflection. It prints their ports as JSON.
// Arguments: a certificate and its key, for the TLS port.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";
import { ReflectionService } from "@grpc/reflection";

const definition = loader.loadSync(["shop/orders.proto", "shop/coupon.proto"], {
  includeDirs: [fileURLToPath(new URL("protos", import.meta.url))],
  longs: String,
  enums: String,
});
const metadata = (entries) => {
  const result = new grpc.Metadata();
  for (const [name, value] of Object.entries(entries)) result.set(name, value);
  return result;
};
/** A length-delimited protobuf field of under 128 bytes. */
const field = (number, ...parts) => {
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([(number << 3) | 2, bytes.length]), bytes]);
};
const errorInfo = field(3, field(1, "type.googleapis.com/google.rpc.ErrorInfo"), field(2, field(1, "GONE")));
const notFound = () => ({
  code: grpc.status.NOT_FOUND,
  details: "no such order: é 100%",
  metadata: metadata({ "grpc-status-details-bin": errorInfo, "x-trace": "t1" }),
});

const orders = {
  Echo: (call, reply) => reply(null, call.request, metadata({ "x-cost": "3" })),
  Inspect: (call, reply) => reply(null, { text: JSON.stringify(call.request) }),
  Metadata(call, reply) {
    const hasDeadline = Number.isFinite(Number(call.getDeadline()));
    reply(null, { text: JSON.stringify({ ...call.metadata.toJSON(), hasDeadline }) });
  },
  Fail: (_, reply) => reply(notFound()),
  Hang() {},
  Unknown: (_, reply) =>
    reply(null, { attachment: { type_url: "example.test/no.Such", value: Buffer.from([8, 1]) } }),
  async Count(call) {
    const { to = 0, ending } = call.request;
    for (let n = 1; n <= to && !call.cancelled; n++) if (!call.write({ n })) await once(call, "drain");
    if (ending === "fail") call.emit("error", notFound());
    else if (ending !== "hang") call.end(metadata({ "x-total": String(to) }));
  },
  Sum(call, reply) {
    let n = 0;
    call.on("data", (tick) => (n += tick.n ?? 0)).on("end", () => reply(null, { n }));
  },
  Chat(call) {
    call.on("data", ({ text }) => call.write({ text: text.toUpperCase() })).on("end", () => call.end());
  },
};

/** Refuses every call that lacks the header, reflection included, as a gateway would. */
function guard(_, call) {
  return new grpc.ServerInterceptingCall(call, {
    start: (next) =>
      next({
        onReceiveMetadata(received, pass) {
          if (received.get("authorization")[0] === "Bearer sesame") pass(received);
          else call.sendStatus({ code: grpc.status.UNAUTHENTICATED, details: "who are you?" });
        },
      }),
  });
}

function serve({ reflection = /v1\./, options, credentials = grpc.ServerCredentials.createInsecure() }) {
  const server = new grpc.Server(options);
  server.addService(definition["shop.Orders"], orders);
  new ReflectionService(definition).addToServer({
    addService(service, implementation) {
      if (reflection?.test(service.ServerReflectionInfo.path)) server.addService(service, implementation);
    },
  });
  return new Promise((resolve) => server.bindAsync("127.0.0.1:0", credentials, (_, port) => resolve(port)));
}

const [cert_chain, private_key] = process.argv.slice(2).map((path) => readFileSync(path));
const ports = {
  port: await serve({}),
  alphaPort: await serve({ reflection: /v1alpha\./ }),
  barePort: await serve({ reflection: null }),
  guardedPort: await serve({ options: { interceptors: [guard] } }),
  gzipPort: await serve({ options: { "grpc.default_compression_algorithm": 2 } }),
  securePort: await serve({
    credentials: grpc.ServerCredentials.createSsl(null, [{ cert_chain, private_key }]),
  }),
};
console.log(JSON.stringify(ports));
// The test that started it holds the other end.
process.stdin.on("end", () => process.exit()).resume();
