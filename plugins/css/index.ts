import { type Content, definePlugin, type Query } from "hail/plugin";
import { documentOf, partOf } from "./document.ts";
import { type Expression, parseExpression } from "./expression.ts";
import { type Reading, read } from "./read.ts";
import { compileSelector } from "./select.ts";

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
      const values = readings(input).map((reading) => read(reading, expression));
      return values.length === 0 ? null : expression.all ? values : values[0];
    },
    parts(input) {
      if (expression.output !== "element") return undefined;
      return readings(input).map((reading) => partOf(input, reading));
    },
  };
}

export default definePlugin({
  name: "css",
  queries: { css: { compile: ({ pieces }) => toQuery(parseExpression(pieces)) } },
});
