import { Content, type Context, definePlugin, type Query, RequestError, type Response } from "hail/plugin";
import { applyAll } from "./apply.ts";

export default definePlugin({
  name: "filter",

  async postResponse(response, context) {
    const queries: Query[] = [];
    for (const expression of [context.spec.filter, context.spec.query])
      if (expression?.trim()) queries.push(await context.query(expression));
    if (queries.length === 0) return;
    if (response.streaming && !response.held) {
      const { filterStream } = await import("./stream.ts");
      response.stream = filterStream(response, response.stream, queries, context);
    } else await filterBody(response, queries, context);
  },
});

/** A query is written for success. It must not hide what the server said about a failure. */
async function filterBody(response: Response, queries: Query[], context: Context): Promise<void> {
  const body = response.shown ?? (await response.content());
  const failed = response.status >= 400;
  const showWhole = (reason: string): void =>
    context.notice(`the ${response.status} response is shown unfiltered: ${reason}`);
  try {
    const result = await applyAll(queries, body, context);
    if (failed && (result ?? null) === null) return showWhole("nothing in it matched");
    response.shown = result instanceof Content ? result : Content.of(result, body.origin);
  } catch (error) {
    if (!failed || !(error instanceof RequestError)) throw error;
    showWhole(error.message);
  }
}
