import { isTable, type Json, parseJson, type QueryFunction, stringifyJson } from "hail/plugin";
import { canonicalJson } from "./canonical.ts";

const NIL_UUID = "00000000-0000-0000-0000-000000000000";
const NAMESPACE = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|dns|url|oid|x500)$/i;
const JWT_PARTS = ["header", "payload"];

/** Takes either alphabet, with or without padding. `Buffer` alone would skip what it cannot read. */
function decodeBase64(encoded: string): string {
  const compact = encoded.replace(/\s/g, "").replace(/={1,2}$/, "");
  if (/[^\w+/-]/.test(compact) || compact.length % 4 === 1) throw new SyntaxError("the text is not base64");
  const bytes = Buffer.from(compact, "base64");
  const text = bytes.toString();
  if (!bytes.equals(Buffer.from(text))) throw new RangeError("the decoded bytes are not UTF-8 text");
  return text;
}

function decodeJwt(token: string, part = "payload"): Json {
  if (!JWT_PARTS.includes(part))
    throw new RangeError(`the part must be 'header' or 'payload', not '${part}'`);
  const parts = token.replace(/^\s*bearer\s+/i, "").split(".");
  if (parts.length !== 3) throw new SyntaxError(`a signed JWT has three parts, but this has ${parts.length}`);
  try {
    return parseJson(decodeBase64(parts[JWT_PARTS.indexOf(part)] ?? ""));
  } catch {
    throw new SyntaxError(`the token's ${part} is not JSON in base64`);
  }
}

function uuid(name?: string, namespace = NIL_UUID): string {
  if (name === undefined) return crypto.randomUUID();
  if (!NAMESPACE.test(namespace))
    throw new RangeError("the namespace must be a UUID, or dns, url, oid or x500");
  return Bun.randomUUIDv5(name, namespace.toLowerCase());
}

const hash = (algorithm: "sha256" | "sha512"): QueryFunction => ({
  signature: ["string"],
  summary: `The SHA-${algorithm.slice(3)} of UTF-8 text, in hex`,
  call: (text: string) => Bun.CryptoHasher.hash(algorithm, text, "hex"),
});

/** The arguments of `JSON.stringify`, which alone would refuse a `bigint`. */
function toJson(value: Json, keys?: string[] | null, indent: number | string = 0): string {
  const unit =
    typeof indent === "string" ? indent.slice(0, 10) : " ".repeat(Math.min(Math.max(indent, 0), 10));
  const text = stringifyJson(keys ? withKeys(value, keys) : value, unit ? 1 : undefined);
  return unit ? text.replace(/\n( +)/g, (_, depth: string) => `\n${unit.repeat(depth.length)}`) : text;
}

function withKeys(value: Json, keys: string[]): Json {
  if (Array.isArray(value)) return value.map((item) => withKeys(item, keys));
  if (!isTable(value)) return value;
  const kept = keys.filter((key) => Object.hasOwn(value, key));
  return Object.fromEntries(kept.map((key) => [key, withKeys(value[key] as Json, keys)]));
}

export const ENCODINGS: Record<string, QueryFunction> = {
  json_serialize: { signature: ["any"], summary: "As JSON text, with keys sorted", call: canonicalJson },
  toJSON: {
    signature: ["any", "array<string>|null?", "number|string?"],
    summary: "As JSON text, with keys in their order: (value, keys to keep?, indent?)",
    call: toJson,
  },
  "json_parse fromJSON": {
    signature: ["string"],
    summary: "The value that JSON text spells",
    call: parseJson,
  },
  sha256: hash("sha256"),
  sha512: hash("sha512"),
  base64_encode: {
    signature: ["string"],
    summary: "UTF-8 text as base64",
    call: (text: string) => Buffer.from(text).toString("base64"),
  },
  base64_decode: { signature: ["string"], summary: "The text in base64 or base64url", call: decodeBase64 },
  jwt_decode: {
    signature: ["string", "string?"],
    summary: "A token's claims, or its 'header'. The signature is not checked",
    call: decodeJwt,
  },
  uuid: {
    signature: ["string?", "string?"],
    summary: "A random UUID, or with (name, namespace?) one of version 5",
    call: uuid,
  },
};
