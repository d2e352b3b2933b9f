import {
  Content,
  type Context,
  isTable,
  type Message,
  type Request,
  RequestError,
  Response,
  UsageError,
} from "hail/plugin";
import { type Call, collect } from "./call.ts";
import { Channel, DEFAULT_DEADLINE } from "./channel.ts";
import { Codec } from "./codec.ts";
import { type Outgoing, outgoing } from "./outgoing.ts";
import { ReflectionRefused } from "./reflection.ts";
import { nameOf, Schema } from "./schema.ts";
import type { Status } from "./status.ts";
import { Transcript } from "./transcript.ts";

/** A server may keep its headers until its first message, and a stream's limits only start with the response. */
const HEAD_WAIT_MS = 500;
const OWN_TRAILERS = /^(grpc-(status|message|status-details-bin)|content-type|date)$/;

/** Carries a request as a gRPC call. One reply is an ordinary JSON body; a stream of them is messages. */
export async function invoke(request: Request, context: Context): Promise<Response> {
  const channel = new Channel(request, context);
  const { timings, close } = channel;
  const response = new Response({ request, status: 200, statusText: "OK", httpVersion: "2", timings, close });
  try {
    const schema = await Schema.open(channel, context);
    const codec = new Codec(schema);
    await perform(response, channel, schema, codec, context).catch(async (error) => {
      if (!(error instanceof ReflectionRefused)) throw error;
      setStatus(response, error.status);
      setBody(response, await errorBody(error.status, codec));
    });
    return response;
  } catch (error) {
    close();
    throw error;
  }
}

async function perform(
  response: Response,
  channel: Channel,
  schema: Schema,
  codec: Codec,
  context: Context,
): Promise<void> {
  const { request } = response;
  const path = request.url.pathname.replace(/^\/|\/$/g, "");
  if (request.url.search) {
    context.warn({
      message: "gRPC has no query string, so the parameters are not sent",
      hint: "put them in the message, or in headers",
    });
  }
  const question = context.spec.written["x-grpc"];
  if (isTable(question)) {
    const { explain } = await import("./describe.ts");
    return setBody(
      response,
      JSON.stringify(await explain(schema, question.action, String(question.symbol ?? path))),
    );
  }
  if (!path) {
    throw new UsageError("the URL names no method", {
      position: context.spec.locate("url"),
      hint: `add /package.Service/Method; hail grpc list ${request.url.protocol}//${channel.host} shows them`,
    });
  }
  const method = await schema.method(path);
  const messages = await outgoing(request, method, codec, context);
  const isOpenEnded = method.responseStream || !Array.isArray(messages);
  const seconds = channel.deadline ?? (isOpenEnded ? 0 : DEFAULT_DEADLINE);
  const call = await channel.call(`/${nameOf(method.parent)}/${method.name}`, seconds);
  const transcript = method.responseStream && method.requestStream ? new Transcript() : undefined;
  void sendAll(call, messages, transcript);
  const answered = call.answered.then(() => {
    channel.timings.firstByte = channel.elapsed;
    for (const [name, value] of call.headers) response.headers.append(name, value);
  });
  const replyType = nameOf(method.resolvedResponseType);

  if (method.responseStream) await Promise.race([answered, Bun.sleep(HEAD_WAIT_MS)]);
  const refusedAtOnce = Boolean(call.status?.code) && call.headers.length === 0;
  if (method.responseStream && !refusedAtOnce) {
    response.streaming = true;
    const received = replies(response, call, codec, replyType);
    response.stream = transcript?.around(received) ?? received;
    return;
  }
  const { message, status } = await collect(call);
  setStatus(response, status);
  if (status.code !== 0) return setBody(response, await errorBody(status, codec));
  if (!message) throw new RequestError("the server answered OK but sent no message");
  setBody(response, await codec.decode(replyType, message));
}

async function sendAll(
  call: Call,
  messages: Outgoing[] | AsyncIterable<Outgoing>,
  transcript?: Transcript,
): Promise<void> {
  try {
    for await (const { text, bytes } of messages) {
      if (!call.isWritable) return;
      transcript?.sent(text);
      await call.send(bytes);
    }
    call.end();
  } catch (error) {
    call.cancel(error);
  }
}

async function* replies(response: Response, call: Call, codec: Codec, type: string): AsyncGenerator<Message> {
  try {
    for await (const bytes of call.messages())
      yield { direction: "received", data: await codec.decode(type, bytes), time: Date.now() };
    const status = call.status as Status;
    setStatus(response, status);
    const lines = [`Status: ${status.name}${status.code && status.message ? `: ${status.message}` : ""}`];
    for (const detail of await detailsOf(status, codec)) lines.push(`Detail: ${JSON.stringify(detail)}`);
    for (const [name, value] of status.trailers)
      if (!OWN_TRAILERS.test(name)) lines.push(`${name}: ${value}`);
    for (const data of lines) yield { direction: "info", data, time: Date.now() };
  } finally {
    response.close();
  }
}

/** Trailers join the headers too, since that is where assertions, `-f` and history look. */
function setStatus(response: Response, { http, name, trailers }: Status): void {
  Object.assign(response, { status: http, statusText: name });
  for (const [key, value] of trailers) {
    response.trailers.append(key, value);
    response.headers.append(key, value);
  }
}

function setBody(response: Response, json: string): void {
  const { headers, request } = response;
  const content = new Content(Buffer.from(`${json}\n`), "application/json", { url: request.url, headers });
  response.replace(content);
  response.received = content.bytes.length;
}

async function errorBody(status: Status, codec: Codec): Promise<string> {
  const { code, name, message } = status;
  return JSON.stringify({ code, status: name, message, details: await detailsOf(status, codec) });
}

async function detailsOf({ trailers }: Status, codec: Codec): Promise<unknown[]> {
  const encoded = trailers.find(([name]) => name === "grpc-status-details-bin")?.[1];
  if (!encoded) return [];
  // Details that cannot be read must not hide the status; the trailer still has their bytes.
  const json = await codec.decode("google.rpc.Status", Buffer.from(encoded, "base64")).catch(() => "{}");
  return JSON.parse(json).details ?? [];
}
