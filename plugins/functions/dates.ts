import type { QueryFunction } from "hail/plugin";
import { wholeNumber } from "./whole-number.ts";

const UNITS = ["days", "weeks", "months", "years"] as const;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)([T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

function unitOf(written: string): (typeof UNITS)[number] {
  const unit = UNITS.find((each) => each === written.toLowerCase().replace(/s?$/, "s"));
  if (unit) return unit;
  throw new RangeError(`the unit must be day, week, month or year, not '${written}'`);
}

/** With no offset it is in UTC, so that a query gives the same answer on every machine. */
function momentOf(text: string): Temporal.ZonedDateTime {
  const match = ISO_DATE.exec(text);
  if (!match)
    throw new RangeError(`'${text.slice(0, 40)}' is not a date like 2024-01-31 or 2024-01-31T09:30:00Z`);
  const [, , , offset = "Z"] = match;
  const isUtc = /z/i.test(offset);
  try {
    return Temporal.PlainDateTime.from(text.replace(/z$/i, "")).toZonedDateTime(isUtc ? "UTC" : offset);
  } catch {
    throw new RangeError(`there is no such date as '${text}'`);
  }
}

/** The time and offset stay as they were written. */
function add(date: string, count: number, unit: string): string {
  const sum = momentOf(date).add({ [unitOf(unit)]: wholeNumber("the count", count) });
  return sum.toPlainDate().toString() + date.slice("2024-01-31".length);
}

/** The most units that `add` can put on `from` without passing `to`. */
function difference(from: string, to: string, written: string): number {
  const [start, unit] = [momentOf(from), unitOf(written)];
  const end = momentOf(to).withTimeZone(start.timeZoneId);
  const { sign, [unit]: count } = start.until(end, { largestUnit: unit });
  // Temporal does not count 31 January to 29 February as a month, though adding one gives that day.
  const fitsOneMore = Temporal.ZonedDateTime.compare(start.add({ [unit]: count + sign }), end) !== sign;
  return fitsOneMore ? count + sign : count;
}

export const DATES: Record<string, QueryFunction> = {
  "date_diff acfCountDateDiff": {
    signature: ["string", "string", "string"],
    summary: "Whole days, weeks, months or years between ISO dates: (from, to, unit)",
    call: difference,
  },
  "date_add acfDateAdd": {
    signature: ["string", "number", "string"],
    summary: "Moves an ISO date: (date, count, unit)",
    call: add,
  },
};
