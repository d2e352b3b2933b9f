/** A variable's value. Its parts keep what a file wrote apart from the values inside it. */
export interface Value {
  text: string;
  /** Undefined for data: text from a response, a prompt, a command, `-e` or the environment. */
  parts?: Fragment[];
  raw?: boolean;
}

export type Fragment = string | Value;

/** Where a filled-in text will be used. */
export type Landing = "text" | "json" | "url" | "form";

export function textOf(fragments: readonly Fragment[]): string {
  return fragments.reduce<string>((all, each) => all + (typeof each === "string" ? each : each.text), "");
}

/** Gives a value's escaped text, or undefined where it is structure, such as a base URL or a JSON object. */
type Escaper = (value: Value, before: string, after: readonly Fragment[]) => string | undefined;

/** Joins fragments, with each value escaped for the place where it lands. */
export function escapeFor(landing: Landing, fragments: readonly Fragment[]): string {
  if (landing === "text") return textOf(fragments);
  const escaper = landing === "json" ? jsonEscaper() : landing === "url" ? escapeInUrl : escapeInForm;
  let output = "";
  const walk = (list: readonly Fragment[]): void => {
    list.forEach((fragment, index) => {
      if (typeof fragment === "string" || fragment.raw) {
        output += textOf([fragment]);
        return;
      }
      const escaped = escaper(fragment, output, list.slice(index + 1, index + 6));
      if (escaped === undefined && fragment.parts) walk(fragment.parts);
      else output += escaped ?? fragment.text;
    });
  };
  walk(fragments);
  return output;
}

function jsonEscaper(): Escaper {
  let scanned = 0;
  let inString = false;
  return (value, before) => {
    for (; scanned < before.length; scanned++) {
      if (before[scanned] === '"') inString = !inString;
      else if (inString && before[scanned] === "\\") scanned++;
    }
    return inString ? JSON.stringify(value.text).slice(1, -1) : undefined;
  };
}

export function encodeComponent(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}

function keepEscapes(text: string): string {
  return encodeComponent(text).replace(/%25([0-9a-f]{2})/gi, "%$1");
}

/** A value that stands where a name would, and has its own `=`, is a ready-made list of fields. */
function isFieldList(value: Value, before: string): boolean {
  return /(^|[?&])$/.test(before.slice(-1)) && value.text.includes("=");
}

const escapeInForm: Escaper = (value, before) =>
  isFieldList(value, before) ? undefined : encodeComponent(value.text);

const escapeInUrl: Escaper = (value, before, after) => {
  if (before.includes("?")) {
    const startsField = /[?&]$/.test(before) && !/=[^&]*\?$/.test(before);
    if (!startsField || !isFieldList(value, before)) return keepEscapes(value.text);
    return value.parts ? undefined : value.text.replaceAll("#", "%23");
  }
  if (/^\s*([a-z][\w+.-]*:\/\/)?[^/]*$/i.test(before)) {
    const written = after.filter((fragment) => typeof fragment === "string").join("");
    return before.includes("//") && /^[^/?]*@/.test(written) ? keepEscapes(value.text) : undefined;
  }
  // `{{base}}{{location}}`: data that starts a path of its own may bring its query along.
  if (value.parts || (/^[/?]/.test(value.text) && !before.endsWith("/"))) return undefined;
  return value.text.replace(/[?#]|%(?![0-9a-f]{2})/gi, encodeComponent);
};
