import { definePlugin, type Protocol } from "hail/plugin";

const grpc: Protocol = async (request, context) => (await import("./invoke.ts")).invoke(request, context);

export default definePlugin({
  name: "grpc",
  // Every call is a POST, with or without a body, and auth may sign the method.
  preRequest(request) {
    if (/^grpcs?:$/.test(request.url.protocol)) request.method = "POST";
  },
  protocols: { grpc, grpcs: grpc },
  commands: {
    grpc: {
      summary: "List or describe the services of a gRPC server",
      usage: "list|describe URL [SYMBOL]",
      accepts: "requests",
      flags: [
        { name: "proto", value: "FILE", summary: "Read this schema and do not ask the server (repeatable)" },
        { name: "import-path", value: "DIR", summary: "Look for a schema's imports here (repeatable)" },
      ],
      examples: [
        "hail grpc list localhost:50051",
        "hail grpc describe grpcs://api.example.com/shop.Orders/Get -H 'Authorization: Bearer {{token}}'",
      ],
      run: async (args, app) => (await import("./command.ts")).explore(args, app),
    },
  },
});
