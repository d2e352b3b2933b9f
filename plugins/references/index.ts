import {
  Content,
  type Context,
  definePlugin,
  type Exchange,
  HailError,
  isSecretName,
  RequestError,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import { compileJsonPath } from "./json-path.ts";

const REFERENCE = /^(.+?)\.(response|request)\.(body|headers)(?:\.(.*))?$/s;

type Side = "response" | "request";
type Reader = (exchange: Exchange) => Promise<string | undefined>;

/** REST Client's `{{login.response.body.$.token}}`. The request that it names runs first, once. */
async function resolveReference(reference: string, context: Context): Promise<string | undefined> {
  const [, name, side, part, path = ""] = REFERENCE.exec(reference) ?? [];
  if (!name) return undefined;
  const placeholder = `{{${reference}}}`;
  try {
    const read = await (part === "body" ? bodyReader : headerReader)(side as Side, path.trim(), context);
    // A dry run has no responses, but it still shows the request that would have come first.
    const exchange = await context.exchangeOf(name);
    if (!exchange || (context.dryRun && side === "response")) return placeholder;
    if (exchange.outcome !== "passed") throw new RequestError(`it needs "${name}", which did not pass`);
    const value = await read(exchange);
    if (value === undefined) throw new RequestError(`it found nothing in the ${side} of "${name}"`);
    if (isSecretName(path)) context.secret(value);
    return value;
  } catch (error) {
    if (error instanceof HailError && !context.signal.aborted && !error.message.startsWith("{{")) {
      error.message = `${placeholder}: ${error.message}`;
      error.position ??= context.spec.locate();
    }
    throw error;
  }
}

function headerReader(side: Side, header: string): Reader {
  if (!header) throw new UsageError("it needs a header's name", { hint: "end it with .headers.Location" });
  return async (exchange) => exchange[side]?.headers.get(header) ?? undefined;
}

async function bodyReader(side: Side, path: string, context: Context): Promise<Reader> {
  if (path === "" || path === "*") return async (exchange) => (await bodyOf(exchange, side)).text();
  if (path.startsWith("/")) {
    throw new UsageError("hail does not read XPath", {
      hint: "extract the value in that request with a css: query, such as # @extract id css:item::attr(id)",
    });
  }
  const search = await compileJsonPath(path, context.plugins);
  return async (exchange) => {
    const [first] = await search((await bodyOf(exchange, side)).json());
    return first === undefined || typeof first === "string" ? first : stringifyJson(first);
  };
}

async function bodyOf({ request, body, truncated, spec }: Exchange, side: Side): Promise<Content> {
  if (side === "request")
    return new Content((await request?.bytes()) ?? "", request?.headers.get("Content-Type") ?? "");
  if (body && !truncated) return body;
  throw new RequestError(
    `the body of "${spec.name}" was not kept: references reach 5 MB a body, and 64 MB a run`,
    {
      hint: "take the value with extract in that request",
    },
  );
}

export default definePlugin({ name: "references", variableSource: resolveReference });
