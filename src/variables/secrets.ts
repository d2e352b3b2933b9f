import type { Secrets } from "../api/app.ts";
import type { Pair } from "../api/header-list.ts";
import { isCredentialHeader } from "../api/secret-name.ts";
import { encodeComponent } from "./escape.ts";
import { secretFields } from "./secret-fields.ts";

export const MASK = "****";
/** Anything shorter would be found all over ordinary text. */
const MIN_LENGTH = 4;
/** The start of a secret that a message cut short is masked from this length. */
const MIN_CUT_LENGTH = 8;

/** The values that must not be shown, and the forms that they take on the wire. */
export class SecretSet implements Secrets {
  private readonly values = new Set<string>();
  /** Forms by their first characters, so that masking takes no longer with many secrets. */
  private readonly forms = new Map<string, string[]>();
  private pending: string[] = [];

  add(value: string): void {
    // A preview leaves placeholders and commands standing, and those are not secret.
    if (value.length < MIN_LENGTH || this.values.has(value) || /^(\{\{.*\}\}|\$\(.*\))$/s.test(value)) return;
    this.values.add(value);
    this.pending.push(value);
  }

  /** Adds what credential headers carry, which a server may echo in its body. */
  learnHeaders(headers: Iterable<Pair>): void {
    for (const [name, value] of headers) {
      if (!isCredentialHeader(name)) continue;
      if (/cookie$/i.test(name)) {
        const cookies = /^set-/i.test(name) ? value.split(";", 1) : value.split(";");
        for (const cookie of cookies) this.add(cookie.slice(cookie.indexOf("=") + 1).trim());
      } else {
        this.add(/authorization$/i.test(name) ? value.replace(/^\S+\s+/, "") : value);
      }
    }
  }

  /** Adds the values of fields that are named like secrets. */
  learnFields(text: string): void {
    for (const value of secretFields(text)) this.add(value);
  }

  mask(text: string): string {
    if (this.values.size === 0) return text;
    this.index();
    let output = "";
    let copied = 0;
    for (const [start, end] of this.occurrences(text)) {
      if (start >= copied) output += text.slice(copied, start) + MASK;
      copied = Math.max(copied, end);
    }
    return output + text.slice(copied);
  }

  /** Masks text and binary alike: a secret's bytes are the same in both. */
  maskBytes(bytes: Uint8Array): Uint8Array {
    if (this.values.size === 0) return bytes;
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
    return Buffer.from(this.mask(text), "latin1");
  }

  maskHeaders(headers: Iterable<Pair>): Pair[] {
    return Array.from(headers, ([name, value]) => {
      if (!isCredentialHeader(name) || /^(\S+ )?\{\{.*\}\}$/.test(value)) return [name, this.mask(value)];
      if (/cookie$/i.test(name))
        return [
          name,
          value.replace(/^set-/i.test(name) ? /^([^=;]*=)?[^;]*/ : /([^=;]*=)?[^;]+/g, `$1${MASK}`),
        ];
      return [
        name,
        /authorization$/i.test(name)
          ? value.replace(/^([A-Za-z][\w-]{0,20}\s+(?=\S))?.*/s, `$1${MASK}`)
          : MASK,
      ];
    });
  }

  private occurrences(text: string): [start: number, end: number][] {
    const found: [number, number][] = [];
    const look = (at: number, candidates: readonly string[] = []): void => {
      for (const form of candidates) {
        let length = text.startsWith(form, at) ? form.length : 0;
        while (length < form.length && text[at + length] === form[length]) length++;
        const wasCut = length >= MIN_CUT_LENGTH && text[at + length] === "…";
        if (length === form.length || wasCut) found.push([at, at + length]);
      }
    };
    if (this.forms.size >= 64) {
      for (let at = 0; at <= text.length - MIN_LENGTH; at++)
        look(at, this.forms.get(text.slice(at, at + MIN_LENGTH)));
      return found;
    }
    for (const [start, candidates] of this.forms) {
      for (let at = text.indexOf(start); at >= 0; at = text.indexOf(start, at + 1)) look(at, candidates);
    }
    return found.sort(([a], [b]) => a - b);
  }

  private index(): void {
    for (const form of this.pending.flatMap(encodedForms)) {
      const key = form.slice(0, MIN_LENGTH);
      const siblings = this.forms.get(key) ?? [];
      this.forms.set(key, siblings);
      siblings.push(form);
    }
    this.pending = [];
  }
}

function encodedForms(value: string): string[] {
  const bytes = Buffer.from(value);
  const json = JSON.stringify(value).slice(1, -1);
  const percent = encodeComponent(value);
  const form = new URLSearchParams([["", value]]).toString().slice(1);
  const escapeUnits = (text: string, pattern: RegExp): string =>
    text.replace(pattern, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  // Inside a longer base64 text, a value can start at any of three offsets.
  const base64 = [0, 1, 2].map((offset) => {
    const whole = Buffer.concat([Buffer.alloc(offset), bytes]).toString("base64");
    return whole.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
  });
  const forms = new Set([
    value,
    bytes.toString("latin1"),
    json,
    Buffer.from(json).toString("latin1"),
    json.replaceAll("/", "\\/"),
    escapeUnits(json, /[^\x00-\x7f]/g),
    escapeUnits(json, /[<>&]/g),
    Bun.escapeHTML(value),
    encodeURI(value.toWellFormed()),
    percent,
    percent.replace(/%[0-9A-F]{2}/g, (code) => code.toLowerCase()),
    percent.replace(/%25([0-9a-f]{2})/gi, "%$1"),
    value.replace(/[^\x21-\x7e]+|[?#]/g, encodeComponent),
    form,
    form.replaceAll("+", "%20"),
    bytes.toString("base64"),
    ...base64,
    ...base64.map((text) => text.replaceAll("+", "-").replaceAll("/", "_")),
    bytes.toString("hex"),
  ]);
  return [...forms].filter((each) => each.length >= MIN_LENGTH);
}
