import type { Pair } from "../api/header-list.ts";
import type { KeyPath, Located, RequestKeys } from "../api/spec.ts";
import { BODY_KEYS } from "./body-shapes.ts";
import type { Cursor } from "./cursor.ts";

/** Request keys from one place: a request, a file's defaults, a profile, or flags. */
export type Layer = RequestKeys & Located;

export function layerAt(keys: RequestKeys, at: Cursor): Layer {
  return { ...keys, locate: (...path) => at.at(...path).position() };
}

/** Lays `over` on `under`. Tables merge by name, assertions and tags add up, and the rest is replaced. */
export function overlay<Over extends Layer>(under: Layer | undefined, written: Over): Over {
  if (!under) return written;
  const over = withoutTokenHeader(written, written.auth ?? under.auth);
  const merged: Over = { ...under, ...over, locate: (...path) => locate(under, over, path) };
  const keys: RequestKeys = merged;
  if (under.headers && over.headers)
    keys.headers = mergePairs(under.headers, over.headers, (name) => name.toLowerCase());
  if (under.params && over.params) keys.params = mergePairs(under.params, over.params, (name) => name);
  for (const key of ["tls", "resolve", "variables", "extract", "retry"] as const) {
    if (under[key] && over[key]) Object.assign(keys, { [key]: { ...under[key], ...over[key] } });
  }
  if (under.assert && over.assert) keys.assert = [...over.assert, ...under.assert];
  if (under.tags && over.tags) keys.tags = [...new Set([...over.tags, ...under.tags])];
  // A header written on the request says more than auth inherited from further away.
  if (!over.auth && over.headers?.some(([name]) => name.toLowerCase() === "authorization")) delete keys.auth;
  return merged;
}

/** `Authorization: Bearer {{token}}` asks for the very auth whose `tokenVariable` that is, which writes the header. */
export function withoutTokenHeader<Keys extends Layer>(layer: Keys, auth = layer.auth): Keys {
  if (!auth?.tokenVariable || !layer.headers) return layer;
  const asksForIt = ([name, value]: Pair): boolean =>
    /^authorization$/i.test(name) &&
    /^bearer\s+\{\{\s*(\S+?)\s*\}\}$/i.exec(value)?.[1] === auth.tokenVariable;
  return { ...layer, headers: layer.headers.filter((header) => !asksForIt(header)) };
}

function mergePairs(under: Pair[], over: Pair[], fold: (name: string) => string): Pair[] {
  const replaced = new Set(over.map(([name]) => fold(name)));
  return [...under.filter(([name]) => !replaced.has(fold(name))), ...over];
}

function locate(under: Layer, over: Layer, path: KeyPath): ReturnType<Located["locate"]> {
  const [first, second] = path;
  const key = (BODY_KEYS.some((name) => name === first) ? "body" : first) as keyof RequestKeys;
  if (first === undefined || under[key] === undefined) return over.locate(...path) ?? under.locate(...path);
  const own = over[key];
  if (own === undefined) return under.locate(...path);
  if (key === "assert" && typeof second === "number" && over.assert && second >= over.assert.length) {
    return under.locate(key, second - over.assert.length);
  }
  const inherited = key === "extract" && second !== undefined && over.extract?.[second] === undefined;
  return (inherited ? under : over).locate(...path);
}
