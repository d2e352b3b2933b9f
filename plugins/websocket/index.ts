import { definePlugin, type Protocol } from "hail/plugin";

const websocket: Protocol = async (request, context) => (await import("./open.ts")).open(request, context);

export default definePlugin({ name: "websocket", protocols: { ws: websocket, wss: websocket } });
