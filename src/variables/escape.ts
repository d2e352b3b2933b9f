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

interface Escaper {
  /** Follows the output piece by piece: reading a body again for each value would take quadratic time. */
  wrote(text: string): void;
  /** The escaped text, or undefined where the value is structure, such as a base URL or a JSON object. */
  escape(value: Value, after: readonly Fragment[]): string | undefined;
}

const ESCAPERS = { json: jsonEscaper, url: urlEscaper, form: formEscaper };

/** Joins fragments, with each value escaped for the place where it lands. */
export function escapeFor(landing: Landing, fragments: readonly Fragment[]): string {
  if (landing === "text") return textOf(fragments);
  const escaper = ESCAPERS[landing]();
  let output = "";
  const write = (text: string): void => {
    escaper.wrote(text);
    output += text;
  };
  const walk = (list: readonly Fragment[]): void => {
    for (const [index, fragment] of list.entries()) {
      if (typeof fragment === "string" || fragment.raw) {
        write(textOf([fragment]));
        continue;
      }
      const escaped = escaper.escape(fragment, list.slice(index + 1, index + 6));
      if (escaped === undefined && fragment.parts) walk(fragment.parts);
      else write(escaped ?? fragment.text);
    }
  };
  walk(fragments);
  return output;
}

function jsonEscaper(): Escaper {
  let inString = false;
  let afterBackslash = false;
  return {
    wrote(text) {
      for (let index = 0; index < text.length; index++) {
        if (afterBackslash) afterBackslash = false;
        else if (text[index] === '"') inString = !inString;
        else afterBackslash = inString && text[index] === "\\";
      }
    },
    // With no quote in a value, none of its parts can be inside a string.
    escape: ({ text }) =>
      inString ? JSON.stringify(text).slice(1, -1) : text.includes('"') ? undefined : text,
  };
}

function formEscaper(): Escaper {
  let last = "";
  return {
    wrote(text) {
      last = text.at(-1) ?? last;
    },
    escape: (value) => (isFieldList(value, last) ? undefined : encodeComponent(value.text)),
  };
}

function urlEscaper(): Escaper {
  let before = "";
  return {
    wrote(text) {
      before += text;
    },
    escape: (value, after) => escapeInUrl(value, before, after),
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

function escapeInUrl(value: Value, before: string, after: readonly Fragment[]): string | undefined {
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
}
