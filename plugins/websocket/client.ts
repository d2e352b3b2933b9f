import type { WebSocket } from "ws";
// Bun answers `import "ws"` with a stand-in that can neither use a given socket nor pause, hence the path.
// @ts-expect-error The package's types describe its entry point only.
import Client from "../../node_modules/ws/lib/websocket.js";

export const WebSocketClient: typeof WebSocket = Client;
