import dayjs, { type Dayjs, type ManipulateType } from "dayjs";
import utc from "dayjs/plugin/utc";
import { UsageError } from "hail/plugin";

dayjs.extend(utc);

const UNITS = ["y", "Q", "M", "w", "d", "h", "m", "s", "ms"];

/** `$timestamp [offset unit]`, and `$datetime` or `$localDatetime` with `format [offset unit]`. */
export function formatTime(name: string, args: string[]): string {
  if (name === "$timestamp") return String(shifted(dayjs(), args, name).unix());
  const local = name === "$localDatetime";
  const [format = "iso8601", ...offset] = args;
  const time = shifted(local ? dayjs() : dayjs.utc(), offset, name);
  if (format === "iso8601") return local ? time.format() : time.toISOString();
  if (format === "rfc1123")
    return local ? time.format("ddd, DD MMM YYYY HH:mm:ss ZZ") : time.toDate().toUTCString();
  if (/^["']/.test(format)) return time.format(format.slice(1, -1));
  throw new UsageError(`${name} has no format "${format}"`, {
    hint: `use iso8601, rfc1123 or a pattern in quotes, as in {{${name} 'YYYY-MM-DD'}}`,
  });
}

function shifted(time: Dayjs, offset: string[], name: string): Dayjs {
  if (offset.length === 0) return time;
  const [amount = "", unit = ""] = offset;
  if (offset.length === 2 && /^[-+]?\d+$/.test(amount) && UNITS.includes(unit)) {
    return unit === "Q"
      ? time.add(Number(amount) * 3, "M")
      : time.add(Number(amount), unit as ManipulateType);
  }
  throw new UsageError(`${name} cannot move by "${offset.join(" ")}"`, {
    hint: `write a whole number and one of ${UNITS.join(", ")}, as in -3 d`,
  });
}
