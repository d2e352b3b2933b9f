import { isTable, type Pair, type Table } from "hail/plugin";

export const FORM_TYPE = "application/x-www-form-urlencoded";
export const JSON_TYPE = "application/json";
const BODY_KEYS = ["body", "json", "form", "multipart", "bodyFile", "bodyParts", "graphql"];
const PLACEHOLDER = /((?<!\\)\{\{[^{}]+\}\})/;
/** Deeper JSON reads better as text than as TOML. */
const MAX_TABLE_DEPTH = 4;

/** A request as it would be on the wire, in templates. */
export interface Draft extends Table {
  method: string;
  url: string;
  headers: Pair[];
}

/**
 * Rewrites a request the way a person would have typed it, wherever that sends the same bytes:
 * `params` for a query, `json` and `form` for a body, `auth` for a bearer token, and no defaults.
 */
export function tidy(draft: Draft): Table {
  const keys: Table = { ...draft };
  let headers = draft.headers.filter(([name]) => !/^content-length$/i.test(name));
  /** Takes a header out when it is there once and `use` makes something of it. */
  const absorb = (name: string, use: (value: string) => unknown): void => {
    const [header, repeat] = headers.filter(([each]) => each.toLowerCase() === name);
    if (header && !repeat && use(header[1])) headers = headers.filter((each) => each !== header);
  };

  const [, address, query] = /^([^?#]*)\?([^#]+)$/s.exec(draft.url) ?? [];
  const params = query && !draft.params && decodeFields(query, encodeURIComponent);
  if (params) Object.assign(keys, { url: address, params });
  absorb("accept", (value) => value === "*/*");
  absorb("authorization", (value) => {
    const token = !draft.auth && /^Bearer (\S+)$/.exec(value)?.[1];
    return token && Object.assign(keys, { auth: { type: "bearer", token } });
  });
  absorb("content-type", (type) => {
    const { body } = draft;
    if (type === JSON_TYPE && (draft.json !== undefined || draft.graphql)) return true;
    if ((type === FORM_TYPE && draft.form) || (type === "multipart/form-data" && draft.multipart))
      return true;
    if (typeof body !== "string" || body === "") return false;
    if (type === JSON_TYPE) return Object.assign(keys, { body: undefined, json: jsonKey(body) });
    const form = type === FORM_TYPE && decodeFields(body, encodeFormText);
    return form && Object.assign(keys, { body: undefined, form });
  });
  keys.headers = headers;
  if (draft.method === "GET" && !hasBody(keys)) keys.method = undefined;
  const isEmpty = (key: string, value: unknown): boolean =>
    key !== "json" && (Array.isArray(value) || isTable(value)) && Object.keys(value).length === 0;
  return Object.fromEntries(
    Object.entries(keys).filter(([key, value]) => value !== undefined && !isEmpty(key, value)),
  );
}

export function hasBody(keys: Table): boolean {
  return BODY_KEYS.some((key) => keys[key] !== undefined);
}

function encodeFormText(text: string): string {
  return new URLSearchParams([["", text]]).toString().slice(1);
}

/** The fields of a query or form, if encoding them again gives the same text. */
function decodeFields(text: string, encode: (text: string) => string): Pair[] | undefined {
  const decode = (encoded: string): string | undefined => {
    const pieces = encoded.split(PLACEHOLDER).map((piece, at) => {
      if (at % 2) return piece;
      const plain = new URLSearchParams(`=${piece}`).get("") ?? "";
      return encode(plain) === piece && !/\{\{|[\\{]$/.test(plain) ? plain : undefined;
    });
    return pieces.includes(undefined) ? undefined : pieces.join("");
  };
  const fields = text.split("&").map((field) => field.split("=").map(decode));
  const isExact = fields.every((field) => field.length === 2 && field[0] && field[1] !== undefined);
  return isExact ? (fields as unknown as Pair[]) : undefined;
}

/** The value for `json`: a table when hail would send that as the same bytes, and otherwise the text. */
export function jsonKey(text: string): unknown {
  try {
    const data: unknown = JSON.parse(text);
    const isSame =
      typeof data === "object" && JSON.stringify(data) === text && !/\\\{\{|\\ud[89a-f]/.test(text);
    return isSame && fitsTable(data, 0) ? data : text;
  } catch {
    return text;
  }
}

function fitsTable(value: unknown, depth: number): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object") return true;
  return (
    value !== null &&
    depth < MAX_TABLE_DEPTH &&
    Object.values(value).every((item) => fitsTable(item, depth + 1))
  );
}
