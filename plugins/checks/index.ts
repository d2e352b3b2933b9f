import { Content, type Context, definePlugin, messageOf, type RequestSpec, type Response } from "hail/plugin";
import { assertionRule } from "./assert.ts";
import { collectEvents } from "./events.ts";
import { expectedRules } from "./expected.ts";
import { extractValues } from "./extract.ts";
import { compileAt, isJmesPath, type Rule, readsHeadOnly, type Subject, usesVariable } from "./rule.ts";

/** Judging only the start of a body could pass what the rest would fail. */
const CUT_SHORT = "only the first 5 MB of a stream's body are kept; check its events, or turn streaming off";

/** A check that needs a variable which `extract` left `unset` is passed over: the request has failed already. */
async function rulesOf(context: Context, unset?: string[]): Promise<Rule[]> {
  const { assert = [], schema } = context.spec;
  const body = expectedBody(context.spec);
  const expects = context.spec.expectedStatusCodes || body.some((check) => check !== undefined);
  const rules =
    expects && !(unset && usesVariable(JSON.stringify(body), unset)) ? await expectedRules(context) : [];
  for (const [index, expression] of assert.entries())
    if (!unset || !usesVariable(expression, unset))
      rules.push(await assertionRule(context, expression, index));
  if (schema) rules.push(await (await import("./schema.ts")).schemaRule(context, schema));
  return rules;
}

function expectedBody(spec: RequestSpec): unknown[] {
  return [
    spec.expectedBodyExact,
    spec.expectedBodyContains,
    spec.expectedBodyPattern,
    spec.expectedBodyFields,
  ];
}

/** A mistake in a check is found now, before a request that cannot be taken back. */
async function prepare(context: Context): Promise<void> {
  const { spec } = context;
  if (context.dryRun) return;
  // A variable in a check may be one that this very request extracts.
  const mustWait = (...checks: unknown[]): boolean =>
    spec.extract !== undefined && JSON.stringify(checks).includes("{{");
  for (const [name, expression] of Object.entries(spec.extract ?? {}))
    if (!mustWait(expression)) await compileAt(context, expression, ["extract", name]);
  const { assert = [] } = spec;
  if (!mustWait(assert, expectedBody(spec))) return void (await rulesOf(context));
  for (const [index, expression] of assert.entries())
    if (!mustWait(expression)) await assertionRule(context, expression, index);
}

/** `header:` and `cookie:` read the head, even when the body is not held or a plugin has replaced it. */
function withHead(body: Content | undefined, { origin }: Response): Content {
  if (body?.origin.hops) return body;
  return body?.isValue
    ? Content.of(body.json(), origin)
    : new Content(body?.bytes ?? "", body?.contentType, origin);
}

async function judge(rules: Rule[], subject: Subject, context: Context): Promise<void> {
  for (const { expression, coversStatus, at, needsBody, judge } of rules) {
    let message: string | undefined;
    try {
      message = needsBody && subject.exchange.truncated ? CUT_SHORT : await judge(subject, context);
    } catch (error) {
      context.signal.throwIfAborted();
      message = messageOf(error);
    }
    const position = message === undefined ? undefined : context.spec.locate(...at);
    context.check({ expression, passed: message === undefined, message, coversStatus, position });
  }
}

async function inspect(response: Response, context: Context): Promise<void> {
  const { spec } = context;
  const extracts = Object.values(spec.extract ?? {});
  const isLive = response.streaming && !response.held;
  let rules: Rule[] | undefined;
  let unset: string[] | undefined;
  if (!isLive) {
    if (extracts.length > 0 && (response.status >= 400 || !extracts.every(readsHeadOnly)))
      await response.content();
    if (extracts.length > 0)
      unset = await extractValues(context, response, withHead(response.held, response));
    rules = await rulesOf(context, unset);
    // Otherwise the body goes on streaming, so a check on a download's status costs no memory.
    if (rules.some((rule) => rule.needsBody)) await response.content();
  }
  const wantsEvents =
    isLive && (extracts.some(isJmesPath) || (spec.assert ?? []).some((each) => /\bevents\b/.test(each)));
  const events = wantsEvents ? collectEvents(response) : undefined;
  context.onEnd(async (exchange) => {
    const body = withHead(exchange.body, response);
    if (isLive && extracts.length > 0) unset = await extractValues(context, response, body, events);
    await judge(rules ?? (await rulesOf(context, unset)), { exchange, response, body, events }, context);
  });
}

export default definePlugin({
  name: "checks",
  preRequest: (_, context) => prepare(context),
  postResponse: inspect,
});
