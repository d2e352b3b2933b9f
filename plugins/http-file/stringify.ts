import { isTable, type Pair, type Table } from "hail/plugin";
import { writeAuthorization } from "./authorization.ts";
import { DIRECTIVES, isPlainValue } from "./directives.ts";
import { cannotSay, toPairs, withParams } from "./encode.ts";
import { LATE, type Late } from "./late.ts";
import { splitSections } from "./outline.ts";
import { KEYWORDS, readRequestLine } from "./request-line.ts";
import { BODY_KEYS, writeBody } from "./write-body.ts";

const IN_PLACE = ["name", "method", "url", "params", "headers", "httpVersion", LATE, ...BODY_KEYS];
const WITHOUT_EFFECT = ["documentation", "$schema"];

const isGiven = (value: unknown): boolean => value !== undefined && value !== null;

export function oneLine(text: string, what: string): string {
  return /[\r\n]/.test(text) ? cannotSay(`a line break in ${what}`) : text;
}

export function writeHeader([name, value]: Pair): string {
  if (!/^(?![#@?&]|--)(\{\{[^{}]*\}\}|[!#$%&'*+.^`|~\w-])+$/.test(name))
    cannotSay(`a header named "${name}"`, "rename it");
  return oneLine(`${name}: ${value.trim()}`.trim(), `the header "${name}"`);
}

export function contentTypeIn(headers: Pair[]): string | undefined {
  return headers.find(([name]) => name.toLowerCase() === "content-type")?.[1];
}

export function withContentType(headers: Pair[], type: string | undefined): Pair[] {
  if (type === undefined) return headers;
  if (contentTypeIn(headers) === undefined) return [...headers, ["Content-Type", type]];
  return headers.map(([name, value]) => [name, name.toLowerCase() === "content-type" ? type : value]);
}

/** The directive lines that give a request key this value. */
export function writeDirectives(key: string, value: unknown): string[] {
  const matching = Object.entries(DIRECTIVES).filter(([, [, kind]]) => kind.write && kind.path[0] === key);
  if (matching.length === 0) cannotSay(`the key "${key}"`);
  const odd =
    /^(variables|extract|resolve)$/.test(key) &&
    Object.keys(value ?? {}).find((name) => !/^[^\s=]+$/.test(name));
  if (typeof odd === "string") cannotSay(`the name "${odd}" in ${key}`, "take its spaces and = out");
  return matching.flatMap(([name, [, { path, write }]]) => {
    const own = path[1] === undefined ? value : (value as Table | undefined)?.[path[1]];
    const values = isGiven(own) ? (write?.(own as never) ?? []) : [];
    return values.map((text) => oneLine(`# @${name} ${text}`.trim(), `"${key}"`));
  });
}

/** What would be taken for a comment, or end the line, is percent-encoded. */
export function writeUrl(url: string): string {
  return url
    .trim()
    .replace(/\{\{[^{}\r\n]*\}\}|(\s)/g, (all, space) => (space ? encodeURIComponent(space) : all));
}

export function writeRequestLine(method: string, url: string): string {
  const line = `${method} ${url}`;
  const found = readRequestLine({ text: line, start: 0, end: line.length });
  if (found?.method?.text === method && found.piece.text === url) return line;
  return cannotSay(`the request line "${line}"`, "give it a method of one word, and a URL with a host");
}

function methodOf(request: Table, url: string): string {
  const hasBody = BODY_KEYS.some((key) => key !== "messages" && isGiven(request[key]));
  const written = String(request.method || (hasBody ? "POST" : "GET")).trim();
  const method = written.includes("{{") ? written : written.toUpperCase();
  const late: Late = request[LATE] ?? {};
  if (KEYWORDS[method]) cannotSay(`the method ${method}, which there names a protocol`);
  if (isGiven(request.graphql) || late.graphql) {
    return method === "POST" ? "GRAPHQL" : cannotSay(`a GraphQL operation sent by ${method}`);
  }
  const scheme = late.scheme ?? /^(ws|grpc)s?:\/\//i.exec(url)?.[1]?.toLowerCase();
  if (scheme === "ws" && hasBody) cannotSay("a WebSocket with a body", "give it as messages");
  return scheme === "ws" || isGiven(request.messages) ? "WEBSOCKET" : scheme === "grpc" ? "GRPC" : method;
}

export function writeName(name: unknown): string[] {
  const text = String(name ?? "")
    .replace(/\s*[\r\n]\s*/g, " ")
    .trim();
  if (splitSections(`### ${text}`)[1]?.title?.text === text) return [`### ${text}`];
  return text ? ["###", `# @name "${text}"`] : ["###"];
}

export function writeRequest({ requiresConfirmation, ...given }: Table): string {
  const request: Table = { ...given, confirm: given.confirm ?? requiresConfirmation };
  const url = writeUrl(withParams(String(request.url ?? "").trim(), request.params));
  const declared = toPairs(request.headers);
  const body = writeBody(request, contentTypeIn(declared));
  const headers = withContentType(declared, body.contentType);
  const authorization = writeAuthorization(request.auth);
  if (authorization) headers.push(["Authorization", authorization]);
  const operation = isTable(request.graphql) && request.graphql.operationName;
  const version = isGiven(request.httpVersion)
    ? String(request.httpVersion)
        .replace(/^http\//i, "")
        .replace(/^1$/, "1.1")
    : "";
  const skipped = [...IN_PLACE, ...WITHOUT_EFFECT, ...(authorization ? ["auth"] : [])];
  const lines = [
    ...writeName(request.name),
    ...Object.entries(request)
      .filter(([key, value]) => isGiven(value) && !skipped.includes(key))
      .flatMap(([key, value]) => writeDirectives(key, value)),
    ...(operation ? [oneLine(`# @operation ${operation}`, "an operation's name")] : []),
    ...(body.exact ? [`# @body ${body.exact}`] : []),
    writeRequestLine(methodOf(request, url), url) + (version && ` HTTP/${version}`),
    ...headers.map(writeHeader),
    ...(body.lines.length > 0 ? ["", ...body.lines] : []),
  ];
  return `${lines.join("\n")}\n`;
}

/** The format has no defaults, so each request gets its own copy, merged as hail would merge them. */
function withDefaults(request: Table, { name: _, ...defaults }: Table): Table {
  const own = Object.fromEntries(Object.entries(request).filter(([, value]) => isGiven(value)));
  if (BODY_KEYS.some((key) => key in own)) for (const key of BODY_KEYS) delete defaults[key];
  if (toPairs(own.headers).some(([name]) => /^authorization$/i.test(name))) delete defaults.auth;
  const merged = { ...defaults, ...own };
  for (const key of Object.keys(own).filter((each) => isGiven(defaults[each]))) {
    if (key === "headers" || key === "params") {
      const fold = ([name]: Pair): string => (key === "headers" ? name.toLowerCase() : name);
      const replaced = new Set(toPairs(own[key]).map(fold));
      merged[key] = [
        ...toPairs(defaults[key]).filter((pair) => !replaced.has(fold(pair))),
        ...toPairs(own[key]),
      ];
    } else if (key === "assert" || key === "tags") {
      merged[key] = [...new Set([own[key], defaults[key]].flat())];
    } else if (/^(tls|resolve|variables|extract|retry)$/.test(key)) {
      merged[key] = { ...(defaults[key] as Table), ...(own[key] as Table) };
    }
  }
  return merged;
}

export function stringifyCollection({
  name,
  description,
  variables,
  defaults,
  requests,
  models,
}: Table): string {
  if (Object.keys(models ?? {}).length > 0)
    cannotSay("extraction models", "move them to hail.toml, where @model finds them");
  const notes = [name, description].filter(isGiven).flatMap((text) =>
    String(text)
      .trim()
      .split(/\r\n?|\n/),
  );
  const head = [
    // A line of the description must not be taken for a directive.
    ...notes.map((line) => `# ${line.replace(/^(?=\s*@)/, "- ")}`.trim()),
    ...Object.entries(variables ?? {}).flatMap(([key, value]) => {
      const lines = writeDirectives("variables", { [key]: value });
      return isPlainValue(value) ? lines.map((line) => line.replace("# @variable ", "@")) : lines;
    }),
  ];
  const blocks = ([requests ?? []].flat() as Table[]).map((request) =>
    writeRequest(withDefaults(request, isTable(defaults) ? defaults : {})),
  );
  return [...(head.length > 0 ? [`${head.join("\n")}\n`] : []), ...blocks].join("\n");
}
