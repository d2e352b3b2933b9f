import { isTable } from "../api/exact-json.ts";
import type { MessageSpec, RequestKeys, Table } from "../api/spec.ts";
import { BODY_FIELDS, BODY_KEYS } from "./body-shapes.ts";
import type { Cursor } from "./cursor.ts";
import { jsonTemplate } from "./json-template.ts";
import {
  about,
  anything,
  boolean,
  convert,
  expected,
  file,
  list,
  number,
  oneOf,
  pairs,
  type Read,
  record,
  type Shape,
  table,
  text,
} from "./shapes.ts";
import { variables } from "./variable-shape.ts";

const VERSIONS: Record<string, RequestKeys["httpVersion"]> = {
  "1": "1.1",
  "1.0": "1.0",
  "1.1": "1.1",
  "2": "2",
  "2.0": "2",
};

const httpVersion: Shape<RequestKeys["httpVersion"]> = {
  schema: { enum: ["1.0", "1.1", "2", 1.1, 2] },
  read: (value, at) =>
    VERSIONS[text.read(value, at).replace(/^http\//i, "")] ??
    at.fail('"httpVersion" must be "1.0", "1.1" or "2"'),
};

const auth: Shape<Table & { type: string }> = {
  schema: { type: "object", required: ["type"], properties: { type: { type: "string" } } },
  read(value, at) {
    if (value === "none" || value === false) return { type: "none" };
    if (!isTable(value))
      return expected("a table", value, at, 'write auth = { type = "bearer", token = "…" }');
    if (value.type === undefined) at.fail('"auth" needs a "type"', 'such as type = "bearer"');
    return { ...value, type: text.read(value.type, at.at("type")) };
  },
};

const message: Shape<MessageSpec> = convert(
  table({ name: text, send: anything, type: oneOf("text", "json", "binary"), expect: text, timeout: number }),
  ({ send, ...rest }, at) => {
    if (send === undefined)
      return rest.expect === undefined ? at.fail('a message needs "send" or "expect"') : rest;
    const type = rest.type ?? (typeof send === "object" ? "json" : undefined);
    return { ...rest, type, send: jsonTemplate.read(send, at.at("send")) };
  },
);

const proxy: Shape<string> = {
  schema: { type: ["string", "boolean"] },
  read: (value, at) => (value === false ? "" : text.read(value, at)),
};

const texts = list(text);

/** Every key of a request. Validation, the JSON Schemas and the reference all come from here. */
export const REQUEST_FIELDS = {
  name: about("The name to run it by.", text),
  description: about("A note for readers.", text),
  documentation: about("Accepted and not used.", anything),
  tags: about("Labels for hail test --tag.", texts),
  method: about("Any method, in any case. The default is GET, or POST when there is a body.", text),
  url: about("The only required key. With no scheme it is http.", text),
  params: about("Query parameters, added to the URL. A list repeats one.", pairs),
  headers: about("Sent in this order and case. A list repeats one.", pairs),
  ...BODY_FIELDS,
  auth: about('A scheme and its options. type = "none" turns inherited auth off.', auth),
  variables,
  timeout: about("Seconds without a byte before giving up; 0 is no limit.", number),
  followRedirects: about("Follow up to 20 redirects. The default is true.", boolean),
  httpVersion: about('"1.1" (the default), "1.0" or "2".', httpVersion),
  proxy: about("An http, https or socks5 proxy URL; false ignores the environment's.", proxy),
  unixSocket: about("Connect to this socket and not the URL's host.", file),
  resolve: about(
    'Addresses for hosts: { "api.example.com" = "127.0.0.1" }. A key may end in :port.',
    record(text),
  ),
  tls: about(
    "certFile, keyFile, passphrase, caFile and insecureSkipVerify.",
    table({ certFile: file, keyFile: file, caFile: file, passphrase: text, insecureSkipVerify: boolean }),
  ),
  cookies: about("false neither sends nor stores the jar's cookies.", boolean),
  history: about("false keeps it out of history.", boolean),
  confirm: about("Ask before sending; -y answers.", boolean),
  requiresConfirmation: about("The same as confirm.", boolean),
  dependsOn: about('Requests to run first: "Login", "auth.toml#Login" or a file.', texts),
  retry: about(
    "Try up to `times` times in all, `delay` seconds apart, until it passes.",
    table({ times: number, delay: number }),
  ),
  extract: about("Variables to set from the response, each a query.", record(text)),
  assert: about("JMESPath over { status, headers, body, text, duration, size }; each must be true.", texts),
  schema: about("A JSON Schema file that the body must match.", file),
  expectedStatusCodes: about(
    'Statuses that pass: 200, "2xx" or "200,404".',
    convert(texts, (codes) => codes.flatMap((code) => code.split(/[\s,]+/)).filter(Boolean)),
  ),
  expectedBodyExact: about("The body's whole text.", text),
  expectedBodyContains: about("Text that the body must contain.", texts),
  expectedBodyPattern: about("A regular expression that the body must match.", text),
  expectedBodyFields: about("Fields of a JSON body, each with its value or a /regex/.", record(text)),
  filter: about("A query applied to the body before it is shown.", text),
  query: about("A query applied after filter.", text),
  model: about("The extraction model that turns the body into an item.", text),
  streaming: about("Show the response as it arrives, with no timeout.", boolean),
  reconnect: about("Resume a dropped event stream with Last-Event-ID.", boolean),
  maxEvents: about("End a stream, with success, after this many events.", number),
  maxSeconds: about("End a stream, with success, after this long.", number),
  messages: about("A WebSocket script of { send } and { expect, timeout } steps.", list(message)),
  subprotocols: about("WebSocket subprotocols to offer.", texts),
  proto: about("gRPC schema files. Without them the server is asked by reflection.", list(file)),
  importPaths: about("Folders in which a .proto file's imports are found.", list(file)),
};

/** Settles the keys that are other names for one thing. */
export function toRequestKeys(read: Read<typeof REQUEST_FIELDS>, at: Cursor): RequestKeys {
  const [first, second] = BODY_KEYS.filter((key) => read[key] !== undefined);
  if (second)
    at.at(second).fail(`a request has one body, but this has "${first}" and "${second}"`, "remove one");
  if (first && first !== "body") {
    read.body = read[first];
    delete read[first];
  }
  if (read.requiresConfirmation !== undefined) read.confirm ??= read.requiresConfirmation;
  return read;
}

export const requestKeys: Shape<RequestKeys> = convert(table(REQUEST_FIELDS), toRequestKeys);
