const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const MONTH =
  "(?<month>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\\.?";
const DAY = "(?<day>\\d{1,2})(?:st|nd|rd|th)?";
const YEAR = "(?<year>\\d{4})";
/** Hours from UTC of the zones that mail and RSS dates may name. */
const ZONES: Record<string, number> = {
  z: 0,
  ut: 0,
  utc: 0,
  gmt: 0,
  edt: -4,
  est: -5,
  cdt: -5,
  cst: -6,
  mdt: -6,
  mst: -7,
  pdt: -7,
  pst: -8,
};
const ZONE = `(?: ?(?:(?:gmt|utc)?(?<sign>[+-])(?<hours>\\d\\d)(?::?(?<minutes>\\d\\d))?(?![:\\d])|(?<zone>${Object.keys(ZONES).join("|")})\\b))?`;
const TIME = `(?:(?:(?<iso>T)|,? (?:at )?)(?<hour>\\d{1,2}):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?<fraction>\\.\\d+)?)?(?: ?(?<half>[ap])\\.?m\\b\\.?)?${ZONE})?`;

/** Only forms with one reading. `03/04/2024` has two, so it needs a `format`. */
const FORMS = [
  `${YEAR}[-/.](?<month>\\d\\d?)[-/.](?<day>\\d\\d?)`,
  `${DAY}\\.?[ -](?:of )?${MONTH},?[ -]${YEAR}`,
  `\\b${MONTH} ${DAY},? ${YEAR}`,
  `(?<day>\\d\\d?)\\.(?<month>\\d\\d?)\\.${YEAR}`,
].map((form) => `(?<!\\d)(?<all>${form}(?!\\d)${TIME})`);
let patterns: RegExp[] | undefined;

/** ISO 8601: a day, a time with no zone as it was written, or a moment in UTC. The machine's zone plays no part. */
export async function parseDate(text: string, formats: string[]): Promise<string | null> {
  if (formats.length > 0) return parseFormatted(text, formats);
  if (/^(\d{9,10}(\.\d+)?|\d{12,13})$/.test(text)) {
    return toIso(Number(text) * (Number(text) < 1e11 ? 1000 : 1), "moment");
  }
  patterns ??= FORMS.map((form) => new RegExp(form, "i"));
  const matches = patterns.map((pattern) => pattern.exec(text));
  const [first] = matches.filter((match) => match !== null).sort((a, b) => a.index - b.index);
  return first?.groups ? fromParts(first.groups) : null;
}

function fromParts(parts: Record<string, string | undefined>): string | null {
  const number = (name: string): number => Number(parts[name] ?? 0);
  const month = number("month") || MONTHS.indexOf(parts.month?.slice(0, 3).toLowerCase() ?? "") + 1;
  const hour = parts.half ? (number("hour") % 12) + (/p/i.test(parts.half) ? 12 : 0) : number("hour");
  const day = new Date(0);
  day.setUTCFullYear(number("year"), month - 1, number("day"));
  if (day.getUTCMonth() !== month - 1 || hour > 23 || number("minute") > 59 || number("second") > 60)
    return null;
  const time = day.setUTCHours(
    hour,
    number("minute"),
    number("second"),
    Math.floor(number("fraction") * 1000 + 1e-6),
  );
  // In prose, `10:00-11:00` is a span of time, not an offset.
  const isSpan = parts.sign === "-" && !parts.iso && !parts.second && /\d ?-\d\d:\d\d$/.test(parts.all ?? "");
  if (isSpan || (!parts.sign && !parts.zone)) return toIso(time, parts.hour ? "local" : "day");
  const offset = parts.zone
    ? (ZONES[parts.zone.toLowerCase()] ?? 0) * 60
    : (number("hours") * 60 + number("minutes")) * (parts.sign === "-" ? -1 : 1);
  return toIso(time - offset * 60_000, "moment");
}

async function parseFormatted(text: string, formats: string[]): Promise<string | null> {
  const [{ default: dayjs }, ...extensions] = await Promise.all([
    import("dayjs"),
    import("dayjs/plugin/utc.js"),
    import("dayjs/plugin/customParseFormat.js"),
  ]);
  for (const extension of extensions) dayjs.extend(extension.default);
  for (const format of formats) {
    const tokens = format.replace(/\[[^\]]*\]/g, "");
    const kind = /[ZXx]/.test(tokens) ? "moment" : /[Hh]/.test(tokens) ? "local" : "day";
    // Strict parsing compares the text with the date printed in UTC, which no other offset would pass.
    const date = dayjs.utc(text, format, !tokens.includes("Z") && !/[Xx]/.test(tokens));
    if (date.isValid()) return toIso(date.valueOf(), kind);
  }
  return null;
}

function toIso(time: number, kind: "day" | "local" | "moment"): string {
  const iso = new Date(time).toISOString().replace(".000", "");
  return kind === "day" ? iso.slice(0, 10) : kind === "local" ? iso.slice(0, -1) : iso;
}
