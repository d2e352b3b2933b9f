import { type Content, definePlugin, type Query, RequestError } from "hail/plugin";
import { documentOf, partOf } from "./document.ts";
import { type Expression, parseExpression } from "./expression.ts";
import { type Reading, read } from "./read.ts";
import { compileSelector } from "./select.ts";

const MAX_RESULT_MB = 64;

function toQuery(expression: Expression): Query {
  const select = compileSelector(expression.selector);
  const removals = expression.removals.map(compileSelector);

  const readings = (input: Content): Reading[] => {
    const { root, isXml } = documentOf(input);
    const found = select(root, isXml)
      .map((node): Reading => {
        const omitted = new Set(removals.flatMap((removal) => removal(node, isXml).toArray()));
        return { node, isXml, omitted };
      })
      .filter((reading) => expression.output !== "attr" || read(reading, expression) !== null);
    return (expression.all ? found : found.take(1)).toArray();
  };

  return {
    run(input) {
      const values = readAll(readings(input), expression);
      return values.length === 0 ? null : expression.all ? values : values[0];
    },
    parts(input) {
      if (expression.output !== "element") return undefined;
      return readings(input).map((reading) => partOf(input, reading));
    },
  };
}

/** Matches inside one another each repeat what they hold, so a small page can give a huge result. */
function readAll(readings: Reading[], expression: Expression): unknown[] {
  let size = 0;
  return readings.map((reading) => {
    const value = read(reading, expression);
    size += Buffer.byteLength(String(value));
    if (size <= MAX_RESULT_MB * 2 ** 20) return value;
    throw new RequestError(
      `the matches of "${expression.selector}" are over the limit of ${MAX_RESULT_MB} MB`,
      {
        hint: "select elements that are not inside one another",
      },
    );
  });
}

export default definePlugin({
  name: "css",
  queries: { css: { compile: ({ pieces }) => toQuery(parseExpression(pieces)) } },
});
