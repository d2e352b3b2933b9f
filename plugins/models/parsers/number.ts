/** Digits with any separators. A space or an apostrophe only counts before a group of three. */
const NUMBER = /(?:(?<![\p{L}\d.,])[.,])?\d+(?:[.,]\d+|(?<!\d{4}|[.,]\d+)[\s'’]\d{3}(?!\d))*/gu;
const CODES = "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|CZK|kr|zł|Kč|Rs";
/** A dash that follows a word or a digit is a hyphen. */
const MINUS = new RegExp(`(?:(?<![\\p{L}\\d])|(?<=${CODES}))[-−](?:(?:[A-Z]{0,2}\\p{Sc}|${CODES}) ?)?$`, "u");
const CURRENCY_BEFORE = new RegExp(`(?:\\p{Sc}|(?<!\\p{L})(?:${CODES})\\.?) ?[-−]?$`, "u");
const CURRENCY_AFTER = new RegExp(`^(?:,-)? ?(?:\\p{Sc}(?!\\d)|(?:${CODES})(?!\\p{L}))`, "u");

interface Found {
  digits: string;
  before: string;
  after: string;
}

/** The first number that has a currency beside it, or else the first number. */
export function parsePrice(text: string, decimal?: string): number | null {
  const isMoney = ({ before, after }: Found): boolean =>
    CURRENCY_BEFORE.test(before) || CURRENCY_AFTER.test(after);
  const found = numbersIn(text).find(isMoney) ?? numbersIn(text).next().value;
  return found ? finite(toDecimal(found, decimal, true)) : null;
}

export function parseFloating(text: string, decimal?: string): number | null {
  const [found] = numbersIn(text);
  if (!found) return null;
  return finite(toDecimal(found, decimal, false) + (/^e[-+]?\d+\b/i.exec(found.after)?.[0] ?? ""));
}

/** Drops any fraction. Past 2^53 it gives a `bigint`, so that an id keeps its digits. */
export function parseInteger(text: string, decimal?: string): number | bigint | null {
  const [found] = numbersIn(text);
  if (!found) return null;
  const [whole = ""] = toDecimal(found, decimal, true).split(".");
  return Number.isSafeInteger(Number(whole)) ? Number(whole) + 0 : BigInt(whole);
}

function* numbersIn(text: string): Generator<Found, undefined> {
  for (const { 0: digits, index } of text.matchAll(NUMBER)) {
    const end = index + digits.length;
    yield { digits, before: text.slice(Math.max(0, index - 8), index), after: text.slice(end, end + 8) };
  }
}

/** The number as JavaScript writes it. `dotGroups` reads `1.299` as over a thousand, as a count or price is. */
function toDecimal({ digits, before }: Found, decimal: string | undefined, dotGroups: boolean): string {
  const mark = decimal ?? guessDecimalMark(digits, dotGroups);
  const [whole = "", fraction = ""] = (mark ? digits.split(mark) : [digits]).map((part) =>
    part.replace(/\D/g, ""),
  );
  return `${MINUS.test(before) ? "-" : ""}${whole || "0"}.${fraction || "0"}`;
}

function guessDecimalMark(digits: string, dotGroups: boolean): string | undefined {
  const marks = digits.match(/\D/g) ?? [];
  const last = marks.at(-1);
  if (last !== "." && last !== ",") return undefined;
  if (marks.some((mark) => mark !== last)) return last;
  // Only groups of three are thousands. `1.2.3` is not a large number.
  const isGrouped = /^[1-9]\d{0,2}(?:(?:\D\d{2,3})*\D\d{3})$/.test(digits);
  return isGrouped && (marks.length > 1 || last === "," || dotGroups) ? undefined : last;
}

function finite(text: string): number | null {
  return Number.isFinite(Number(text)) ? Number(text) : null;
}
