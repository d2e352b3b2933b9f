import { Content, type Context, definePlugin, type Query, type Response } from "hail/plugin";
import { applyAll } from "./apply.ts";

export default definePlugin({
  name: "filter",

  async postResponse(response, context) {
    const queries: Query[] = [];
    for (const expression of [context.spec.filter, context.spec.query])
      if (expression?.trim()) queries.push(await context.query(expression));
    if (queries.length === 0) return;
    if (response.streaming && !response.held && response.status < 400) {
      const { filterStream } = await import("./stream.ts");
      response.stream = filterStream(response, response.stream, queries, context);
    } else await filterBody(response, queries, context);
  },
});

async function filterBody(response: Response, queries: Query[], context: Context): Promise<void> {
  const body = response.shown ?? (await response.content());
  // A gateway's error page says more than a complaint that it is not JSON.
  if (response.status >= 400 && !body.isJson)
    return context.notice(`the ${response.status} response is not JSON, so it is shown unfiltered`);
  const result = await applyAll(queries, body, context);
  response.shown = result instanceof Content ? result : Content.of(result, body.origin);
}
