import { definePlugin, type Protocol } from "hail/plugin";

const websocket: Protocol = async (request, context) => (await import("./open.ts")).open(request, context);

export default definePlugin({
  name: "websocket",
  // A handshake is a GET even when there is a body to send after it, and auth may sign the method.
  preRequest(request) {
    if (/^wss?:$/.test(request.url.protocol)) request.method = "GET";
  },
  protocols: { ws: websocket, wss: websocket },
});
