import { isTable } from "./exact-json.ts";
import { isCredentialHeader, isSecretName } from "./secret-name.ts";
import type { Table } from "./spec.ts";
import { parseTemplate } from "./template.ts";

/** Takes a credential's value, and gives the name of the variable that stands for it. */
export type CredentialNamer = (suggested: string, value: string) => string;

/** A user name this long, with no password, is taken for a key. */
const KEY_LENGTH = 10;
const JSON_FIELD = /("([\w.-]{3,64})"\s*:\s*")((?:[^"\\]|\\.)+)(?=")/g;
const FORM_FIELD = /((?:^|[?&])([\w.%[\]-]{3,64})=)([^&#\s]+)/g;
const PART_FIELD = /(; name="([\w.-]{3,64})"\r\n\r\n)([^\r\n]+)(?=\r\n--)/g;
const URL_PASSWORD = /^((?:[a-z][\w+.-]*:\/\/)?[^/?#:@]*:)([^/?#]+)(?=@)/i;

/**
 * Gives request keys in which each credential that was written out is a `{{variable}}`.
 * With those variables set, the request is the same on the wire.
 * `variables` gains the names that already stand where a credential would, whatever they are called.
 */
export function replaceCredentials(keys: Table, namer: CredentialNamer, variables?: Set<string>): Table {
  const hide = (label: string, text: unknown, plain = /^/): unknown => {
    const parts = typeof text === "string" ? parseTemplate(text) : [];
    for (const part of parts)
      if (typeof part !== "string" && part.kind === "variable" && part.name[0] !== "$")
        variables?.add(part.name);
    const [value] = parts;
    if (parts.length !== 1 || typeof value !== "string") return text;
    // A value that is cut out of encoded text must not be encoded again.
    return `{{${plain.test(value) ? "" : "raw "}${namer(constantCase(label), value)}}}`;
  };
  const inText = (text: string, pattern: RegExp, plain: RegExp): string =>
    text.replace(pattern, (all, before: string, name: string, value: string) =>
      isSecretField(name, pattern === JSON_FIELD) ? before + hide(name, value, plain) : all,
    );
  const inFields = (text: string): string => inText(text, FORM_FIELD, /^[\w.-]+$/);
  const inUrl = (label: string, text: unknown): unknown =>
    typeof text === "string"
      ? inFields(text.replace(URL_PASSWORD, (_, user, secret) => user + hide(label, secret, /^[\w.-]+$/)))
      : text;
  const inData = (data: unknown, name = ""): unknown => {
    if (Array.isArray(data)) return data.map((item) => inData(item, name));
    if (isTable(data)) return mapValues(data, inData);
    return isSecretField(name, true) ? hide(name, data) : data;
  };
  const inBody = (body: unknown): unknown => {
    if (typeof body !== "string") return inData(body);
    if (/^\s*[[{]/.test(body)) return inText(body, JSON_FIELD, /^[^\\]+$/);
    return /^\S+$/.test(body) ? inFields(body) : inText(body, PART_FIELD, /^/);
  };
  const inField = (value: unknown, name: string): unknown =>
    isSecretField(name) ? hide(name, value) : value;
  const inHeader = (value: unknown, name: string): unknown => {
    if (typeof value !== "string") return value;
    if (/^cookie$/i.test(name) && value.includes("{{"))
      return value.replace(/([^;=\s]+)=([^;]+)/g, (_, cookie, text) => `${cookie}=${hide(cookie, text)}`);
    const [, scheme, rest] =
      (/authorization$/i.test(name) && /^([A-Za-z][\w-]{0,20} +)(.+)/s.exec(value)) || [];
    if (scheme) return scheme + hide(/^bearer/i.test(scheme) ? "token" : name, rest);
    return /^referer$/i.test(name) ? inFields(value) : inField(value, name.replace(/^x-/i, ""));
  };
  const inAuth = (auth: Table): Table =>
    mapValues(auth, (value, key) => {
      if (auth.type === "apiKey" && key === "value") return hide("API_KEY", value);
      if (auth.type === "basic" && key === "username" && !auth.password && String(value).length >= KEY_LENGTH)
        return hide("API_KEY", value);
      return inData(value, auth.type === "aws" && isSecretName(key) ? `aws_${key}` : key);
    });

  const places: Record<string, (value: unknown) => unknown> = {
    url: (url) => inUrl("password", url),
    proxy: (url) => inUrl("proxy_password", url),
    auth: (auth) => (isTable(auth) ? inAuth(auth) : auth),
    headers: (headers) => mapNamed(headers, inHeader),
    params: (params) => mapNamed(params, inField),
    form: (form) => mapNamed(form, inField),
    multipart: (fields) => mapNamed(fields, inField),
    body: inBody,
    json: inBody,
    bodyParts: (parts) => [parts].flat().map(inBody),
    graphql: (graphql) =>
      isTable(graphql) && graphql.variables ? { ...graphql, variables: inBody(graphql.variables) } : graphql,
    messages: (steps) =>
      [steps]
        .flat()
        .map((step) => (isTable(step) && step.send ? { ...step, send: inBody(step.send) } : step)),
    tls: (tls) => (isTable(tls) ? mapValues(tls, inField) : tls),
  };
  return mapValues(keys, (value, key) =>
    value !== undefined && Object.hasOwn(places, key) ? places[key]?.(value) : value,
  );
}

/** In JSON a bare "key" is mostly a name in a list of pairs. */
function isSecretField(name: string, inJson = false): boolean {
  return isCredentialHeader(name) && !(inJson && /^key$/i.test(name));
}

function constantCase(name: string): string {
  const words = name.replace(/([a-z\d])([A-Z])/g, "$1_$2").match(/[a-z\d]+/gi) ?? ["secret"];
  return words.join("_").toUpperCase().replace(/^\d/, "_$&").replace(/^PWD$/, "PASSWORD");
}

function mapValues(table: Table, change: (value: unknown, key: string) => unknown): Table {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value, key)]));
}

/** Names with values come as a table, where a list repeats the name, or as a list of pairs. */
function mapNamed(named: unknown, change: (value: unknown, name: string) => unknown): unknown {
  if (Array.isArray(named)) return named.map(([name, value]) => [name, change(value, String(name))]);
  if (!isTable(named)) return named;
  return mapValues(named, (value, name) =>
    Array.isArray(value) ? value.map((each) => change(each, name)) : change(value, name),
  );
}
