/** The most items or characters that a function makes from a count alone. */
export const MAX_COUNT = 10_000_000;

/** Checks an argument that counts or indexes something. */
export function wholeNumber(
  label: string,
  value: number,
  least: number = Number.NEGATIVE_INFINITY,
  most: number = Number.POSITIVE_INFINITY,
): number {
  if (!Number.isInteger(value)) throw new RangeError(`${label} must be a whole number, not ${value}`);
  if (value < least) throw new RangeError(`${label} must be ${least} or more, not ${value}`);
  if (value > most) throw new RangeError(`${label} is over the limit of ${most.toLocaleString("en")}`);
  return value;
}
