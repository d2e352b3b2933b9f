import type { QueryFunction } from "hail/plugin";
import type { Exact } from "./values.ts";

/** A double past 2^53 was written like `1e21`, and stays a double. */
function isInteger(value: Exact): boolean {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

/** Works in doubles, and again in integers when that would lose digits. `exact` may decline. */
function operator(
  rough: (a: number, b: number) => number,
  exact: (a: bigint, b: bigint) => bigint | undefined,
): (a: Exact, b: Exact) => Exact {
  return (a, b) => {
    const result = rough(Number(a), Number(b));
    const fits =
      typeof a === "number" && typeof b === "number" && Math.abs(result) <= Number.MAX_SAFE_INTEGER;
    if (fits) return result;
    const whole = isInteger(a) && isInteger(b) ? exact(BigInt(a), BigInt(b)) : undefined;
    if (whole !== undefined) return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
    if (!Number.isFinite(result)) throw new RangeError("the result is too large for a number");
    return result;
  };
}

function divisor(value: number): number {
  if (value === 0) throw new RangeError("cannot divide by zero");
  return value;
}

export const add = operator(
  (a, b) => a + b,
  (a, b) => a + b,
);
const subtract = operator(
  (a, b) => a - b,
  (a, b) => a - b,
);
const multiply = operator(
  (a, b) => a * b,
  (a, b) => a * b,
);
export const divide = operator(
  (a, b) => a / divisor(b),
  (a, b) => (a % b === 0n ? a / b : undefined),
);
const remainder = operator(
  (a, b) => a % divisor(b),
  (a, b) => a % b,
);

const signature = ["exact-number", "exact-number"];

export const ARITHMETIC: Record<string, QueryFunction> = {
  "+": { signature, call: add },
  "-": { signature, call: subtract },
  "*": { signature, call: multiply },
  "/": { signature, call: divide },
  "%": { signature, call: remainder },
};
