import { PassThrough } from "node:stream";
import {
  Content,
  type Context,
  isTable,
  type Message,
  type Request,
  RequestError,
  type Response,
  type ResponseStream,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import { checkErrors } from "./errors.ts";

const SUBPROTOCOL = "graphql-transport-ws";
const ACK_SECONDS = 30;

/** Runs one operation over graphql-transport-ws. Each result is a message; the protocol's own are hidden. */
export async function subscribe(request: Request, context: Context): Promise<Response> {
  const handshake = request.clone();
  handshake.url = new URL(request.url.href.replace("graphql+", ""));
  handshake.body = undefined;
  const websocket = await context.plugins.get("protocols", handshake.url.protocol.slice(0, -1));
  if (!websocket) {
    throw new UsageError("a subscription needs the websocket plugin", {
      hint: 'take "websocket" out of the disable setting',
    });
  }
  const { body } = context.spec;
  const written = body?.kind === "graphql" ? body.connectionParams : undefined;
  const params = new Content(written?.trim() ? await context.fill(written, "json") : "{}");
  const operation = new Content(await request.bytes());
  for (const [key, content] of Object.entries({ connectionParams: params, variables: operation })) {
    if (content.isJson) continue;
    throw new UsageError(`the GraphQL ${key} are not valid JSON`, {
      position: context.spec.locate("graphql", key),
    });
  }

  const input = new PassThrough({ objectMode: true });
  input.write(`{"type":"connection_init","payload":${params.text()}}`);
  const spec = { ...context.spec, messages: undefined, subprotocols: [SUBPROTOCOL], streaming: true };
  const response = await websocket(handshake, { ...context, input, spec });
  if (response.streaming)
    response.stream = results(response, response.stream, input, operation.text(), context);
  return response;
}

async function* results(
  response: Response,
  frames: ResponseStream,
  input: PassThrough,
  operation: string,
  context: Context,
): AsyncGenerator<Message> {
  const { host } = response.request.url;
  let state: "greeting" | "ignored" | "subscribed" | "complete" = "greeting";
  let failed = false;
  const timer = setTimeout(() => {
    state = "ignored";
    response.close();
  }, ACK_SECONDS * 1000);
  try {
    for await (const frame of frames) {
      if (frame instanceof Uint8Array || frame.direction === "sent") continue;
      if (frame.direction === "info") {
        yield frame;
        continue;
      }
      const { type, payload } = parseFrame(frame.data, host);
      if (type === "ping") input.write('{"type":"pong"}');
      if (type === "connection_ack" && state === "greeting") {
        clearTimeout(timer);
        state = "subscribed";
        input.write(`{"id":"1","type":"subscribe","payload":${operation}}`);
      }
      if (type === "next" || type === "error") {
        const result = type === "next" ? payload : { errors: [payload].flat() };
        if (!failed) failed = checkErrors(result, context);
        yield { ...frame, data: stringifyJson(result) };
      }
      if (type === "complete" || type === "error") {
        state = "complete";
        response.close();
      }
    }
    if (state === "complete") return;
    throw new RequestError(
      state === "subscribed"
        ? `${host} closed the connection before the subscription was complete`
        : `${host} did not acknowledge the ${SUBPROTOCOL} connection`,
    );
  } finally {
    clearTimeout(timer);
    input.end();
  }
}

function parseFrame(data: string | Uint8Array, host: string): Record<string, unknown> {
  const content = new Content(data);
  const frame = content.isJson ? content.json() : undefined;
  if (isTable(frame)) return frame;
  throw new RequestError(
    `${host} sent a message that is not ${SUBPROTOCOL}: ${content.text().slice(0, 100)}`,
  );
}
