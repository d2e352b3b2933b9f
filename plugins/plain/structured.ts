import {
  type App,
  Content,
  type Exchange,
  HeaderList,
  indentJson,
  MAX_HELD_MB,
  printable,
  RequestError,
} from "hail/plugin";
import { requestBodyText } from "./heads.ts";
import type { Sink } from "./sinks.ts";

const MAX_NESTING = 1000;

/** `-o json` and `-o yaml`: one object for each request. */
export function structuredSink(app: App, exchange: Exchange, withBody: boolean): Sink {
  const chunks: Uint8Array[] = [];
  const messages: string[] = [];
  let size = 0;
  const hold = (length: number): void => {
    size += length;
    if (size <= MAX_HELD_MB * 2 ** 20) return;
    throw new RequestError(`the body is over the limit of ${MAX_HELD_MB} MB for one held in memory`, {
      hint: "save it with -s",
    });
  };
  return {
    head() {},
    chunk(bytes) {
      hold(bytes.length);
      chunks.push(bytes);
    },
    message({ data, inBody }) {
      if (inBody) return;
      hold(data.length);
      messages.push(asJson(new Content(data)).json);
    },
    async end() {
      const { response } = exchange;
      const content =
        response?.shown ??
        response?.held ??
        new Content(Buffer.concat(chunks), response?.headers.get("content-type") ?? "");
      const body =
        !response || (!withBody && size === 0)
          ? { json: "null" }
          : messages.length > 0
            ? { json: `[${messages}]` }
            : asJson(content);
      await print(app, await describe(app, exchange, body));
    },
  };
}

/** JSON stays the text that it was, so that its digits, order and duplicate keys do. */
function asJson(content: Content): { json: string; encoding?: "base64" } {
  if (content.isBinary)
    return { json: `"${Buffer.from(content.bytes).toString("base64")}"`, encoding: "base64" };
  return { json: content.claimsJson && content.isJson ? content.text() : JSON.stringify(content.text()) };
}

async function describe(app: App, exchange: Exchange, body: ReturnType<typeof asJson>): Promise<string> {
  const { spec, request, response, checks, error } = exchange;
  const mask = (text: string): string => app.secrets.mask(text);
  const round = (milliseconds: number): number => Math.round(milliseconds * 100) / 100;
  const before = {
    name: mask(spec.name),
    request: {
      method: request?.method ?? spec.method,
      url: mask(request?.href ?? spec.url),
      headers: new HeaderList(app.secrets.maskHeaders(request?.headers ?? [])),
      body: request?.body && (await requestBodyText(app, request)),
    },
    status: response?.status ?? null,
    statusText: response?.statusText ?? "",
    headers: response?.headers ?? {},
  };
  const after = {
    bodyEncoding: body.encoding,
    trailers: response && [...response.trailers].length > 0 ? response.trailers : undefined,
    size: exchange.size,
    duration: round(exchange.duration),
    timings: Object.fromEntries(
      Object.entries(response?.timings ?? {}).map(([phase, time]) => [phase, round(time)]),
    ),
    assertions: checks.map(({ expression, passed, message }) => ({
      expression: mask(expression),
      passed,
      message: message && mask(message),
    })),
    error: error && mask(error.message),
  };
  return `${JSON.stringify(before).slice(0, -1)},"body":${body.json},${JSON.stringify(after).slice(1)}`;
}

async function print(app: App, json: string): Promise<void> {
  const { isTerminal, color } = app.stdout;
  if (app.settings.output === "json") {
    return app.write(
      `${isTerminal ? indentJson(printable(indentJson(json)), { color }) : indentJson(json, { indent: 0 })}\n`,
    );
  }
  checkNesting(json);
  // JSON is YAML, so reading it as a document keeps its order and digits.
  const { parseDocument, visit, isCollection, isScalar } = await import("yaml");
  const document = parseDocument(indentJson(json, { indent: 0 }), { intAsBigInt: true, uniqueKeys: false });
  visit(document, (_, node) => {
    if (isCollection(node)) node.flow = node.items.length === 0;
    else if (isScalar(node) && typeof node.value === "string") node.type = undefined;
  });
  const text = (app.selection.length > 1 ? "---\n" : "") + document.toString({ lineWidth: 0 });
  app.write(isTerminal ? printable(text) : text);
}

/** Indented text grows with the square of the depth. The object around the body is not counted. */
function checkNesting(json: string): void {
  let depth = -1;
  let inString = false;
  for (const [token] of json.matchAll(/\\.|["[\]{}]/g)) {
    if (token === '"') inString = !inString;
    else if (!inString) depth += "[{".includes(token) ? 1 : -1;
    if (depth > MAX_NESTING) {
      throw new RequestError("the JSON is nested deeper than the limit of 1,000 levels", {
        hint: "print it with -o json",
      });
    }
  }
}
