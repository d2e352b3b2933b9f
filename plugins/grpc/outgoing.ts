import {
  Content,
  type Context,
  HailError,
  type Json,
  messageOf,
  parseJson,
  type Request,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import type { Method } from "protobufjs";
import type { Codec } from "./codec.ts";
import { nameOf } from "./schema.ts";

export interface Outgoing {
  text: string;
  bytes: Uint8Array;
}

/**
 * The messages to send. Those of the body are all checked before the first goes. A client stream with no body
 * takes them from the user's input, one a line.
 */
export async function outgoing(
  request: Request,
  method: Method,
  codec: Codec,
  context: Context,
): Promise<Outgoing[] | AsyncIterable<Outgoing>> {
  const encode = async (json: Json): Promise<Outgoing> => ({
    text: stringifyJson(json),
    bytes: await codec.encode(nameOf(method.resolvedRequestType), json),
  });
  const text = new Content(await request.bytes()).text().trim();
  const { input, spec } = context;
  if (!text && !method.requestStream) return [await encode({})];
  if (!text) return input ? typed(input, encode) : [];
  try {
    const messages: Outgoing[] = [];
    for (const json of messagesIn(text, method)) messages.push(await encode(json));
    return messages;
  } catch (error) {
    if (error instanceof HailError && !context.flags.has("body"))
      error.position ??= spec.locate("json" in spec.written ? "json" : "body");
    throw error;
  }
}

function messagesIn(text: string, method: Method): Json[] {
  const isLines = method.requestStream && /^\{.*\}\s*\n\s*\{/.test(text);
  const json = isLines ? text.split(/\s*\n\s*/).map(parse) : parse(text);
  if (!Array.isArray(json)) return [json];
  if (method.requestStream) return json;
  if (/^google\.protobuf\.(List)?Value$/.test(nameOf(method.resolvedRequestType))) return [json];
  throw new UsageError(`${method.name} takes one message, but this is a list`, { hint: "send one object" });
}

function parse(text: string): Json {
  try {
    return parseJson(text);
  } catch (error) {
    throw new UsageError(
      `the message is not valid JSON: ${messageOf(error).replace(/^JSON Parse error: /, "")}`,
    );
  }
}

async function* typed(
  input: AsyncIterable<string | Uint8Array>,
  encode: (json: Json) => Promise<Outgoing>,
): AsyncGenerator<Outgoing> {
  for await (const line of input) {
    const text = new Content(line).text();
    if (text.trim()) yield await encode(parse(text));
  }
}
