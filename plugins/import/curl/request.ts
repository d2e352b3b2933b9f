import { HeaderList, type Pair, type Table, UsageError } from "hail/plugin";
import { nameFromUrl, type Warn } from "../imported.ts";
import { FORM_TYPE, JSON_TYPE, tidy } from "../tidy.ts";
import { type DataPart, encodeField, readData, readFile, readForm } from "./data.ts";
import type { Options } from "./options.ts";
import { authKey, connectionKeys } from "./settings.ts";
import { type ShellCommand, toTemplate, withBackslash } from "./words.ts";

const HEADER_OPTIONS = { "user-agent": "User-Agent", referer: "Referer" };
const ALWAYS_SENT = /^(accept|user-agent|host)$/;

/** The request that curl would send to one URL. */
export function toRequest(
  address: string,
  options: Options,
  input: ShellCommand["input"],
  warn: Warn,
): Table {
  const { headers, removed } = readHeaders(options, warn);
  const upload = options.get("upload-file");
  const multipart = readForm(options, warn);
  let data = readData(options, input, warn);
  if ([upload, multipart[0], data].filter(Boolean).length > 1)
    throw new UsageError("curl takes only one of -d, -F and -T", { hint: "remove one from the command" });

  const query = options
    .all("url-query")
    .map((field) => (field[0] === "+" ? field.slice(1) : encodeField(field, warn)));
  if (data && options.has("get")) {
    if (data.some((part) => typeof part !== "string"))
      warn("a file cannot go into the query, and is left out");
    query.splice(0, query.length, data.filter((part) => typeof part === "string").join(""));
    data = undefined;
  }
  let url = readUrl(address, options, warn);
  if (upload && upload !== "-" && /^(\w+:\/\/)?[^/\0]*$|\/$/.test(url.replace(/\?.*/s, "")))
    url = url.replace(/\/?(?=\?|$)/, () => `/${upload.replace(/.*[/\\]/s, "")}`);
  if (query.join("")) url += (/[?&]$/.test(url) ? "" : url.includes("?") ? "&" : "?") + query.join("&");

  const supply = (name: string, value: string): void => {
    if (!headers.has(name) && !removed.includes(name.toLowerCase())) headers.append(name, value);
  };
  if (data) supply("Content-Type", options.has("json") ? JSON_TYPE : FORM_TYPE);
  if (options.has("json")) supply("Accept", JSON_TYPE);
  const implied = options.has("head") ? "HEAD" : upload ? "PUT" : data || multipart[0] ? "POST" : "GET";
  const method = toTemplate(options.get("request") ?? implied);
  if (upload) data = [readFile(upload, input, warn)];
  const type = headers.get("Content-Type");
  if (type === null && data?.length === 1 && data[0] === "") data = undefined;
  if (type === null && data) warn("hail adds a Content-Type to the body, where curl sends none");
  // curl adds its own boundary to the type, whatever the header says.
  if (multipart[0] && type) headers.set("Content-Type", type.replace(/;\s*boundary=.*/is, ""));

  return withBackslash(
    tidy({
      name: nameFromUrl(method, toTemplate(url)),
      method,
      url: toTemplate(url),
      headers: Array.from(headers, ([name, value]): Pair => [toTemplate(name), toTemplate(value)]),
      auth: headers.has("Authorization") ? undefined : authKey(options, warn),
      multipart: multipart[0] && multipart,
      ...(data && bodyKeys(data, /^[^;]*(json|graphql)/i.test(type ?? ""))),
      ...connectionKeys(options, warn),
    }),
  );
}

function bodyKeys(data: DataPart[], isJson: boolean): Table {
  const parts = data.map((part) =>
    typeof part === "string" ? toTemplate(part, isJson) : { file: toTemplate(part.file) },
  );
  const [only] = parts;
  if (parts.length > 1) return { bodyParts: parts };
  return typeof only === "string" ? { body: only } : { bodyFile: only?.file };
}

/** `Name:` removes a header that curl would add, and `Name;` sends an empty one. */
function readHeaders(options: Options, warn: Warn): { headers: HeaderList; removed: string[] } {
  const headers = new HeaderList();
  const removed: string[] = [];
  for (const line of options.all("header")) {
    const [, name, mark, value = ""] = /^([^:;@\s]+)\s*(:|;(?=\s*$))[ \t]*(.*?)[ \t]*$/s.exec(line) ?? [];
    if (!name) warn(`-H ${toTemplate(line).slice(0, 20)} is not "Name: value", and is left out`);
    else if (mark === ":" && !value) removed.push(name.toLowerCase());
    else headers.append(name, value.replace(/\s*[\r\n]\s*/g, " "));
  }
  for (const [option, name] of Object.entries(HEADER_OPTIONS)) {
    const value = options.get(option)?.replace(/;auto$/, "");
    if (value && !headers.has(name)) headers.append(name, value);
  }
  if (options.has("range") && !headers.has("Range")) headers.append("Range", `bytes=${options.get("range")}`);
  const cookies = options.all("cookie").filter((value) => /[=\0]/.test(value));
  if (cookies.length > 0) headers.append("Cookie", cookies.join(";"));
  if (cookies.length < options.all("cookie").length)
    warn("the cookie file of -b is left out; hail has its own jar");
  for (const name of removed.filter((each) => ALWAYS_SENT.test(each))) warn(`hail cannot leave out ${name}`);
  return { headers, removed };
}

function readUrl(address: string, options: Options, warn: Warn): string {
  let url = address.replace(/#.*/s, "");
  if (!options.has("globoff")) {
    if (/(?<!\\)(\{[^{}]*,[^{}]*\}|\[\w+-\w+(:\d+)?\])/.test(url))
      warn("curl would expand the {a,b} or [1-9] in the URL to several; it is kept as one");
    url = url.replace(/\\([[\]{}])/g, "$1");
  }
  if (options.has("path-as-is")) return url;
  return url.replace(/^((?:\w+:\/\/)?[^/?]*)(\/[^?]*)/, (_, origin: string, path: string) => {
    const kept: string[] = [];
    for (const segment of path
      .replace(/\/\.\.?$/, "$&/")
      .split("/")
      .slice(1)) {
      if (segment === "..") kept.pop();
      else if (segment !== ".") kept.push(segment);
    }
    return `${origin}/${kept.join("/")}`;
  });
}
