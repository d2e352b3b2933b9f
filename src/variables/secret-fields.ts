import { isSecretName, mayNameSecret } from "../api/secret-name.ts";

const fromJson = (text: string): string => JSON.parse(`"${text}"`);
const fromForm = (text: string): string => decodeURIComponent(text.replaceAll("+", " "));
const fromXml = (text: string): string =>
  text.replace(
    /&(lt|gt|quot|apos|amp);/g,
    (_, name: string) => "<>\"'&"[["lt", "gt", "quot", "apos", "amp"].indexOf(name)] ?? "",
  );

/** Each way of writing a name and its value, and how to decode the value. */
const FIELDS: [pattern: RegExp, decode: (text: string) => string][] = [
  // JSON, and GraphQL's arguments.
  [/(?<![\w.-])([\w.-]{3,64})"?\s{0,8}:\s{0,8}(?="((?:[^"\\]|\\.){4,8192})")/g, fromJson],
  [/"([\w.-]{3,64})"\s{0,8}:\s{0,8}(\d{6,64})\b/g, String],
  [/(?:^|[?&#])([\w.%[\]-]{3,64})=([^&#\s"']{4,8192})/g, fromForm],
  [/; name="([\w.[\]-]{3,64})"\r\n\r\n([^\r\n]{4,8192})\r\n--/g, String],
  [/<([\w:.-]{3,64})(?:\s[^<>]{0,512})?>([^<]{4,8192})<\//g, fromXml],
];

/** The values of the fields in a text that are named like secrets, as written and decoded. */
export function* secretFields(text: string): Generator<string> {
  if (!mayNameSecret(text)) return;
  // JSON may carry more JSON, or GraphQL, inside a string.
  if (text.includes('\\"')) yield* fieldsOf(text.replace(/\\(["\\])/g, "$1"));
  yield* fieldsOf(text);
}

function* fieldsOf(text: string): Generator<string> {
  for (const [pattern, decode] of FIELDS) {
    for (const [, name = "", value = ""] of text.matchAll(pattern)) {
      // In data, a bare "key" is mostly a name in a list of pairs, and `max_tokens` a count.
      if (!mayNameSecret(name) || (decode !== fromForm && /^key$|tokens$/i.test(name))) continue;
      if (!isSecretName(name.replace(/%5[bd]/gi, " "))) continue;
      yield value;
      try {
        yield decode(value);
      } catch {
        // It is not validly encoded, so the form as written is the only one.
      }
    }
  }
}
