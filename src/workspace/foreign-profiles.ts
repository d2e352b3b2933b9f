import { dirname } from "node:path";
import type { Diagnostic } from "../api/errors.ts";
import { isTable, stringifyJson } from "../api/exact-json.ts";
import { SourceFile } from "../api/source-file.ts";
import type { Format, Table } from "../api/spec.ts";
import { escapeTemplate } from "../api/template.ts";
import { Cursor } from "./cursor.ts";
import { layerAt, withoutTokenHeader } from "./defaults.ts";
import { type Profile, type Profiles, SHARED } from "./profiles.ts";
import { requestKeys } from "./request-keys.ts";
import { expected, text } from "./shapes.ts";
import { variables } from "./variable-shape.ts";

const VS_CODE_KEY = "rest-client.environmentVariables";

/** restcli's names for request keys. */
const RESTCLI_KEYS = {
  headers: "headers",
  tls: "tls",
  auth: "auth",
  confirm: "confirm",
  proxy: "proxy",
  defaultFilter: "filter",
  defaultQuery: "query",
  requestTimeout: "timeout",
};

function open(path: string, json: Format, warnings: Diagnostic[]): [unknown, Cursor] {
  const source = SourceFile.read(path);
  if (source.encodingWarning) warnings.push(source.encodingWarning);
  const document = source.text.trim() ? json.parse(source) : undefined;
  return [document?.data ?? {}, new Cursor({ source, document, folder: dirname(path), warnings })];
}

/** `.profiles.json`: a list, `{ "profiles": […] }`, or one profile. */
export function readRestcliProfiles(path: string, json: Format, warnings: Diagnostic[]): Profiles {
  let [data, at] = open(path, json, warnings);
  if (isTable(data) && "profiles" in data) [data, at] = [data.profiles, at.at("profiles")];
  if (isTable(data) && Object.keys(data).length === 0) return new Map();
  const items: [unknown, Cursor][] = Array.isArray(data)
    ? data.map((item, index) => [item, at.at(index)])
    : [[data, at]];
  return new Map(
    items.map(([item, place]) => {
      if (!isTable(item)) return expected("a profile", item, place);
      return [text.read(item.name ?? "default", place.at("name")), restcliProfile(item, place)];
    }),
  );
}

function restcliProfile(item: Table, at: Cursor): Profile {
  const keys: Table = {};
  for (const [theirs, ours] of Object.entries(RESTCLI_KEYS)) keys[ours] = item[theirs];
  if (isTable(item.oauth) && item.oauth.enabled !== false) keys.auth ??= oauth(item.oauth);
  return {
    variables: variables.read(item.variables ?? {}, at.at("variables")),
    defaults: [withoutTokenHeader(layerAt(requestKeys.read(keys, at), at))],
    output: (["text", "json", "yaml"] as const).find((name) => name === item.output),
  };
}

/** restcli has the browser flow only. It sends the secret in the body, and keeps the token in a variable. */
function oauth(block: Table): Table {
  const given = Object.fromEntries(Object.entries(block).filter(([, value]) => value));
  const { enabled, responseType, authEndpoint, redirectUri, webhookPort, tokenStorageKey, ...rest } = given;
  const authUrl = authEndpoint ?? rest.authUrl;
  const callback = `http://localhost:${webhookPort ?? 8888}/callback`;
  // A complete `authEndpoint` may name the callback itself.
  const redirectUrl = redirectUri ?? (/[?&]redirect_uri=/.test(String(authUrl)) ? undefined : callback);
  return {
    clientAuth: "body",
    tokenVariable: tokenStorageKey ?? "token",
    ...(authUrl ? { redirectUrl } : {}),
    ...rest,
    ...(authUrl ? { authUrl } : {}),
    type: "oauth2",
  };
}

/** JetBrains' `http-client.env.json`, or the environments in VS Code's `settings.json`. */
export function readEditorProfiles(path: string, json: Format, warnings: Diagnostic[]): Profiles {
  const inSettings = path.endsWith("settings.json");
  if (inSettings && !SourceFile.read(path).text.includes(VS_CODE_KEY)) return new Map();
  let [data, at] = open(path, json, warnings);
  if (inSettings && isTable(data)) [data, at] = [data[VS_CODE_KEY] ?? {}, at.at(VS_CODE_KEY)];
  if (!isTable(data)) return expected("a table of environments", data, at);
  const shared = isTable(data[SHARED]) ? data[SHARED] : {};
  const profiles: Profiles = new Map();
  for (const [name, values] of Object.entries(data)) {
    if (!isTable(values)) continue;
    const profile: Profile = { variables: Object.create(null), defaults: [] };
    const add = (key: string, value: unknown, place: Cursor): void => {
      if (isTable(value)) for (const inner in value) add(`${key}.${inner}`, value[inner], place.at(inner));
      const written = typeof value === "object" ? stringifyJson(value ?? "") : text.read(value, place);
      const whole = (value === null ? "" : written).replace(
        /\{\{\s*\$shared\s+([^\s{}]+)\s*\}\}/g,
        (all, other) => (Object.hasOwn(shared, other) ? String(shared[other]) : all),
      );
      // These editors run no commands, so `$(` is plain text in their files.
      const plain = whole.replaceAll("$(", escapeTemplate("$(", { commands: true }));
      profile.variables[key] = {
        value: plain,
        secret: path.includes(".private.") || undefined,
        locate: () => place.position(),
      };
    };
    for (const key in values) add(key, values[key], at.at(name, key));
    profiles.set(name, profile);
  }
  return profiles;
}
