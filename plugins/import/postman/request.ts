import { existsSync } from "node:fs";
import { isTable, type Pair, stringifyJson, type Table } from "hail/plugin";
import type { Warn } from "../imported.ts";
import { listOf, tableOf, tablesOf, textOf } from "../source.ts";
import { type Draft, JSON_TYPE } from "../tidy.ts";
import { definition, enabled, pairsOf, template } from "./text.ts";

const LANGUAGES: Record<string, string> = {
  json: JSON_TYPE,
  xml: "application/xml",
  html: "text/html",
  javascript: "application/javascript",
};
/** Postman drops the body of these, unless the item says `disableBodyPruning`. */
const BODILESS = ["GET", "HEAD", "COPY", "PURGE", "UNLOCK"];

/**
 * An item's method, URL, headers and body. `behaviour` is its `protocolProfileBehavior`, with what it inherits.
 * `taken` has the names of the variables that the collection uses.
 */
export function readRequest(request: Table, behaviour: Table, taken: ReadonlySet<string>, warn: Warn): Draft {
  const method = template(request.method).trim() || "GET";
  const headers = readHeaders(request.header, warn);
  const written = tableOf(request.body);
  const isPruned = BODILESS.includes(method.toUpperCase()) && behaviour.disableBodyPruning !== true;
  const body = written.disabled === true || isPruned ? {} : readBody(written, warn);
  const isType = ([name]: Pair): boolean => name.toLowerCase() === "content-type";
  const language = textOf(tableOf(tableOf(written.options).raw).language);
  if (body.body && !headers.some(isType))
    headers.push([
      "Content-Type",
      Object.hasOwn(LANGUAGES, language) ? String(LANGUAGES[language]) : "text/plain",
    ]);
  const isJson = language ? language === "json" : /json/i.test(headers.find(isType)?.[1] ?? "");
  if (isJson && typeof body.body === "string") body.body = withoutComments(body.body);
  for (const key of ["proxy", "certificate"].filter((each) => request[each])) warn(`its ${key} is left out`);
  return {
    method,
    ...readUrl(request.url, taken),
    headers: body.multipart ? headers.filter((header) => !isType(header)) : headers,
    ...body,
    followRedirects: behaviour.followRedirects === false ? false : undefined,
    cookies: behaviour.disableCookies === true ? false : undefined,
    tls: behaviour.strictSSL === false ? { insecureSkipVerify: true } : undefined,
  };
}

/** Postman takes the comments out of a JSON body before it sends it. */
function withoutComments(json: string): string {
  const stringOrComment = /("(?:[^"\\\n]|\\.)*")|(?:\r?\n[ \t]*|[ \t])?\/\/.*|\/\*[\s\S]*?\*\//g;
  return json.replace(stringOrComment, "$1");
}

function readHeaders(written: unknown, warn: Warn): Pair[] {
  const lines = textOf(written)
    .split(/\r?\n/)
    .filter((line) => line.includes(":") && !line.startsWith("//"));
  const typed = lines.map((line) => line.split(/:(.*)/)).map(([key, value]) => ({ key, value }));
  return [...pairsOf(written), ...pairsOf(typed)]
    .map(([name, value]): Pair => [name.trim(), value.trim().replace(/\s*[\r\n]\s*/g, " ")])
    .filter(([name]) => {
      const isValid = /^([!#$%&'*+.^_`|~\w-]|\{\{[^{}]+\}\})+$/.test(name);
      if (!isValid) warn(`"${name}" cannot be a header's name, and is left out`);
      return isValid;
    });
}

function readUrl(written: unknown, taken: ReadonlySet<string>): { url: string; variables: Table } {
  const parts = tableOf(written);
  const join = (value: unknown, joint: string): string =>
    Array.isArray(value)
      ? value.map((each) => template(isTable(each) ? each.value : each)).join(joint)
      : template(value);
  let url = template(isTable(written) ? parts.raw : written);
  if (parts.host) {
    const path = join(parts.path, "/");
    const [scheme, port] = [template(parts.protocol), template(parts.port)];
    // The raw text is the only place that always has the user and password.
    const login = /^(?:\w+:\/\/)?([^/?#]*@)/.exec(url)?.[1] ?? "";
    const query = Array.isArray(parts.query) ? "" : (/\?[^#]*/.exec(url)?.[0] ?? "");
    url = `${scheme && `${scheme}://`}${login}${join(parts.host, ".")}${port && `:${port}`}`;
    url += (path || listOf(parts.path).length > 0 ? `/${path.replace(/^\//, "")}` : "") + query;
  }
  if (Array.isArray(parts.query)) {
    const encode = (value: unknown): string => template(value).replace(/[&#]/g, encodeURIComponent);
    const fields = enabled(parts.query).map(({ key, value }) =>
      value === null || value === undefined ? encode(key) : `${encode(key)}=${encode(value)}`,
    );
    url = [url.replace(/[?#].*/s, ""), fields.filter(Boolean).join("&")].filter(Boolean).join("?");
  }

  const values = new Map(tablesOf(parts.variable).map((each) => [textOf(each.key ?? each.id), each.value]));
  const variables: Table = {};
  const fill = (_: string, name: string): string => {
    const value = definition(values.get(name));
    if (/^\{\{[^{}]+\}\}$/.test(value)) return `/${value}`;
    if (!value) return `/{{${name}}}`;
    // Postman keeps `:id` and `{{id}}` apart. Under one name, each would replace the other.
    const own = taken.has(name) ? `path_${name}` : name;
    variables[own] = value;
    return `/{{${own}}}`;
  };
  return {
    url: url.trim().replace(/^[^?]*/, (path) => path.replace(/\/:([A-Za-z_][\w-]*)/g, fill)),
    variables,
  };
}

function readBody(body: Table, warn: Warn): Table {
  // A collection has the paths of its files, from another machine, and not the files.
  const fileOf = (source: unknown): string => {
    const path = template(source);
    if (!path) warn("no file was chosen for its body; give one with -e file=PATH");
    else if (!existsSync(path)) warn(`it sends ${path}, which is not here; give it with -e file=PATH`);
    return path && existsSync(path) ? path : "{{file}}";
  };
  switch (textOf(body.mode) || "raw") {
    case "raw":
      return { body: template(body.raw) || undefined };
    case "urlencoded":
      return { form: pairsOf(body.urlencoded) };
    case "formdata": {
      const fields = enabled(body.formdata).filter((field) => field.key);
      const multipart = fields.flatMap((field): unknown[] => {
        const [name, type] = [template(field.key), template(field.contentType) || undefined];
        if (field.type === "file")
          return [field.src].flat().map((src) => [name, { file: fileOf(src), type }]);
        return [[name, type ? { value: template(field.value), type } : template(field.value)]];
      });
      return multipart.length > 0 ? { multipart } : {};
    }
    case "file": {
      const { src, content } = tableOf(body.file);
      return content && !src ? { body: template(content) } : { bodyFile: fileOf(src) };
    }
    case "graphql": {
      const { query, variables, operationName } = tableOf(body.graphql);
      const json = (isTable(variables) ? stringifyJson(variables, 2) : template(variables)).trim();
      return {
        graphql: {
          query: template(query).replaceAll("\r\n", "\n"),
          variables: json.replaceAll("\r\n", "\n") || undefined,
          operationName: template(operationName) || undefined,
        },
      };
    }
    default:
      warn(`its ${textOf(body.mode)} body is left out`);
      return {};
  }
}
