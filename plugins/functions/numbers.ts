import type { QueryFunction } from "hail/plugin";
import { wholeNumber } from "./whole-number.ts";

type Exact = number | bigint;

const SI_PREFIXES = [..."yzafpnµm", "", ..."kMGTPEZY"].map((prefix, index) => ({
  prefix,
  size: Number(`1e${3 * index - 24}`),
}));

const ascending = (a: Exact, b: Exact): number => (a < b ? -1 : a > b ? 1 : 0);

function median(numbers: Exact[]): Exact | undefined {
  const sorted = numbers.toSorted(ascending);
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  if (low === high) return low;
  if (typeof low === "bigint" && typeof high === "bigint" && (low + high) % 2n === 0n)
    return (low + high) / 2n;
  return (Number(low) + Number(high)) / 2;
}

function mode(numbers: Exact[]): Exact[] | null {
  const groups = [...Map.groupBy(numbers, (value) => value)];
  if (numbers.length !== 1 && groups.length === numbers.length) return null;
  const most = groups.reduce((count, [, same]) => Math.max(count, same.length), 0);
  return groups.flatMap(([value, same]) => (same.length === most ? value : [])).sort(ascending);
}

function toFixed(value: Exact, digits: number): string {
  wholeNumber("the precision", digits, 0, 100);
  return typeof value === "bigint" ? `${value}${(0).toFixed(digits).slice(1)}` : value.toFixed(digits);
}

/** Rounds up, and spaces the unit, exactly as jmespath-plus does. */
function formatNumber(value: number, digits: number, unit = ""): string {
  if (value === 0) return unit ? `0 ${unit}s` : "0";
  const { prefix = "y", size = 1e-24 } = SI_PREFIXES.findLast((each) => each.size <= Math.abs(value)) ?? {};
  const shift = 10 ** wholeNumber("the precision", digits, 0, 100);
  const scaled = Math.ceil((value * shift) / size) / shift;
  const shown = Number.isInteger(scaled) ? String(scaled) : scaled.toFixed(digits);
  return `${shown}${(prefix || unit) && " "}${prefix}${unit}${unit && Math.abs(scaled) !== 1 ? "s" : ""}`;
}

export const NUMBERS: Record<string, QueryFunction> = {
  median: { signature: ["array<exact-number>"], summary: "The middle value", call: median },
  mode: {
    signature: ["array<exact-number>"],
    summary: "A list of the commonest values, or null when none repeats",
    call: mode,
  },
  toFixed: {
    signature: ["exact-number", "number"],
    summary: "As text, with this many decimals",
    call: toFixed,
  },
  formatNumber: {
    signature: ["number", "number", "string?"],
    summary: "As text with an SI prefix, rounded up: (number, decimals, unit?)",
    call: formatNumber,
  },
};
