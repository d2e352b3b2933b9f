import type { Json, QueryFunction } from "hail/plugin";
import { ARITHMETIC } from "./arithmetic.ts";
import { STANDARD } from "./standard.ts";
import { isTruthy } from "./values.ts";

const synonym = (name: string, original: QueryFunction | undefined): QueryFunction => ({
  ...(original as QueryFunction),
  summary: `The same as ${name}`,
});

/** Extra functions that only respell a part of the language, and so share its code. */
export const SHORTHANDS: Record<string, QueryFunction> = {
  if: {
    signature: ["any", "lazy", "lazy?"],
    summary: "The second argument if the first is true, else the third. Only that one is worked out",
    call: (condition: Json, then: () => Json, otherwise?: () => Json) =>
      isTruthy(condition) ? then() : otherwise?.(),
  },
  mean: synonym("avg", STANDARD.avg),
  mod: synonym("a % b", ARITHMETIC["%"]),
  divide: synonym("a / b", ARITHMETIC["/"]),
};
