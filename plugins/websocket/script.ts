import {
  Content,
  type Context,
  HailError,
  isTable,
  type MessageSpec,
  messageOf,
  type Position,
  type Query,
  type Request,
  UsageError,
} from "hail/plugin";

const EXPECT_SECONDS = 30;

export interface Expectation {
  expression: string;
  seconds: number;
  position: Position | undefined;
  /** True, or else why the query could not be applied to this message, if that is the reason. */
  test(data: string | Uint8Array): Promise<boolean | string>;
}

export type Step = { send: string | Uint8Array } | { expect: Expectation };

/** The request's body, then its `messages`, filled in and checked before anything is sent. */
export async function readScript(request: Request, context: Context): Promise<Step[]> {
  const steps: Step[] = [];
  if (request.size > 0) {
    const body = new Content(await request.bytes());
    steps.push({ send: body.isBinary ? body.bytes : body.text() });
  }
  for (const [index, step] of (context.spec.messages ?? []).entries()) {
    let position = context.spec.locate("messages", index, "send");
    try {
      if (step.send !== undefined) steps.push({ send: await payload(step.send, step.type, context) });
      if (step.expect === undefined) continue;
      position = context.spec.locate("messages", index, "expect");
      const expression = step.expect.trim();
      const test = expression ? matcher(expression, await context.query(expression), context) : anything;
      const seconds = step.timeout ?? (request.connection.timeout || EXPECT_SECONDS);
      steps.push({ expect: { expression: expression || "any message", seconds, position, test } });
    } catch (error) {
      if (error instanceof HailError) error.position ??= position;
      throw error;
    }
  }
  return steps;
}

async function payload(
  template: string,
  type: MessageSpec["type"],
  context: Context,
): Promise<string | Uint8Array> {
  const isJson = type === "json" || /^\s*(\{\s*"|\[\s*["{])/.test(template);
  const text = await context.fill(template, isJson ? "json" : "text");
  if (type === "json" && !new Content(text).isJson) {
    throw new UsageError("this message is not valid JSON", { hint: 'correct it, or set type = "text"' });
  }
  if (type !== "binary") return text;
  const packed = text.replace(/\s+/g, "");
  if (/^[\w+/-]*={0,2}$/.test(packed) && packed.length % 4 !== 1) return Buffer.from(packed, "base64");
  throw new UsageError("a binary message must be written in base64", { hint: 'as in send = "AAEC/w=="' });
}

async function anything(): Promise<boolean> {
  return true;
}

function matcher(expression: string, query: Query, context: Context): Expectation["test"] {
  const readsText = /^([\w-]+:|\$\()/.test(expression);
  return async (data) => {
    const text = typeof data === "string" ? data : Buffer.from(data).toString("base64");
    const content = new Content(text);
    try {
      return isTruthy(await query.run(readsText || content.isJson ? content : Content.of(text), context));
    } catch (error) {
      // Messages of other shapes come in between, and a query may not even apply to those.
      context.signal.throwIfAborted();
      return messageOf(error);
    }
  };
}

/** As in JMESPath: 0 is true, and anything empty is false. */
function isTruthy(value: unknown): boolean {
  if (value instanceof Content) return value.bytes.length > 0;
  if (Array.isArray(value) || isTable(value)) return Object.keys(value).length > 0;
  return value !== false && value !== "" && value !== null && value !== undefined;
}
