import { Content, type Context, definePlugin, type Protocol, type Request, type Response } from "hail/plugin";
import { startsInData } from "./data-root.ts";
import { checkErrors } from "./errors.ts";
import { operationType } from "./operation.ts";
import { checkedResults } from "./over-sse.ts";

const SOCKET_SCHEMES: Record<string, string> = { "http:": "ws", "https:": "wss", "ws:": "ws", "wss:": "wss" };

const overWebSocket: Protocol = async (request, context) =>
  (await import("./subscription.ts")).subscribe(request, context);

/** A subscription goes over a WebSocket, unless it asks for an HTTP stream. So does anything sent to `ws://`. */
async function chooseTransport(request: Request): Promise<void> {
  const { protocol } = request.url;
  const scheme = SOCKET_SCHEMES[protocol];
  if (!scheme) return;
  if (protocol.startsWith("http")) {
    if (/text\/event-stream|multipart\/mixed/i.test(request.headers.get("Accept") ?? "")) return;
    if ((await sentOperation(request)) !== "subscription") return;
  }
  request.url = new URL(`graphql+${scheme}:${request.url.href.slice(protocol.length)}`);
  request.method = "GET";
}

async function sentOperation(request: Request): Promise<string | undefined> {
  try {
    const { query, operationName } = JSON.parse(Buffer.from(await request.bytes()).toString());
    return operationType(query, operationName);
  } catch {
    // Malformed variables are the server's to refuse.
    return undefined;
  }
}

async function readResults(response: Response, context: Context): Promise<void> {
  if (response.streaming && response.request.url.protocol.startsWith("http"))
    response.stream = checkedResults(response.stream, context);
  const isJson = /^[^;]*[/+]json\s*(;|$)/i.test(response.headers.get("content-type") ?? "");
  if (response.streaming || !isJson) return;
  const content = await response.content();
  if (!content.isJson) return;
  const result = content.json();
  checkErrors(result, context);
  const expression = context.spec.filter?.trim() || context.spec.query;
  if (expression && startsInData(expression, result))
    response.shown ??= Content.of(result.data, content.origin);
}

export default definePlugin({
  name: "graphql",
  preRequest: chooseTransport,
  postResponse: readResults,
  protocols: { "graphql+ws": overWebSocket, "graphql+wss": overWebSocket },
});
