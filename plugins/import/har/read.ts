import { escapeTemplate, type Pair, type Table, UsageError } from "hail/plugin";
import { toTemplate, withBackslash } from "../curl/words.ts";
import { type Imported, nameFromUrl, type Warn } from "../imported.ts";
import { tableOf, tablesOf, textOf } from "../source.ts";
import { tidy } from "../tidy.ts";

/** Headers of the recorded connection, which hail's own connection supplies. */
const TRANSPORT = /^(:|(host|connection|keep-alive|proxy-connection|te|transfer-encoding|accept-encoding)$)/i;
const HANDSHAKE = /^(upgrade$|sec-websocket-(key|version|extensions)$)/i;

/** Reads an HTTP Archive. `grep` chooses entries by `METHOD URL`. */
export function readHar(log: Table, grep: RegExp | undefined, warn: Warn): Imported {
  const entries = tablesOf(log.entries);
  const requests = entries.flatMap((entry) => {
    const request = tableOf(entry.request);
    const [method, url] = [textOf(request.method).toUpperCase() || "GET", textOf(request.url)];
    if (grep && !grep.test(url) && !grep.test(`${method} ${url}`)) return [];
    if (!/^(http|ws)s?:\/\//i.test(url) || method === "CONNECT") {
      warn(
        `entries for ${method === "CONNECT" ? method : url.slice(0, url.indexOf(":") + 1) || "no URL"} are left out`,
      );
      return [];
    }
    const name = nameFromUrl(method, url);
    const isSocket = /^ws/i.test(url);
    const headers = tablesOf(request.headers)
      .map(toPair)
      .filter(([header]) => header && !TRANSPORT.test(header) && !(isSocket && HANDSHAKE.test(header)));
    const find = (wanted: string): Pair[] => headers.filter(([header]) => header.toLowerCase() === wanted);
    // HTTP/2 splits cookies over several headers, and some recorders list them apart.
    const crumbs = find("cookie");
    const cookies =
      crumbs.length > 0
        ? crumbs.map(([, value]) => value)
        : tablesOf(request.cookies).map((cookie) => toPair(cookie).join("="));
    const posted = tableOf(request.postData);
    const type = find("content-type")[0]?.[1] ?? escapeTemplate(textOf(posted.mimeType));
    const body = readBody(posted, type, (message) => warn(`${name}: ${message}`));
    const replaced = [...crumbs, ...(body.multipart ? find("content-type") : [])];
    const kept = headers.filter((header) => !replaced.includes(header));
    if (cookies.length > 0) kept.push([crumbs[0]?.[0] ?? "Cookie", cookies.join("; ")]);
    if (body.body && type && find("content-type").length === 0) kept.push(["Content-Type", type]);
    const status = Number(tableOf(entry.response).status);
    const keys = tidy({
      name,
      method: escapeTemplate(method),
      url: escapeTemplate(url.replace(/#.*/s, "")),
      headers: kept,
      ...body,
      // The next hop is an entry of its own.
      followRedirects: [301, 302, 303, 307, 308].includes(status) ? false : undefined,
    });
    return [{ keys: withBackslash(keys), group: [] }];
  });
  if (grep && requests.length === 0)
    throw new UsageError(`none of the ${entries.length} entries matches ${grep.source}`, {
      hint: '--grep is a regular expression for "METHOD URL"',
    });
  return { name: "requests", requests, variables: {} };
}

function toPair({ name, value }: Table): Pair {
  return [escapeTemplate(textOf(name)), escapeTemplate(textOf(value))];
}

function readBody(posted: Table, type: string, warn: Warn): Table {
  const params = tablesOf(posted.params);
  const isMultipart = /^multipart\//i.test(type);
  let text = textOf(posted.text);
  if (posted.encoding === "base64") {
    const bytes = Buffer.from(text, "base64");
    text = bytes.equals(Buffer.from(bytes.toString())) ? bytes.toString() : "";
    if (!text) warn("its body is binary, and is left out; give it with bodyFile");
  }
  if (text && isMultipart && /filename="[^"]+"\r\n(.+\r\n)*\r\n\r\n--/.test(text))
    warn("the recording lacks the content of its files");
  if (text)
    return { body: text.includes("\0") ? escapeTemplate(text) : toTemplate(text, /^[^;]*json/i.test(type)) };
  if (params.length === 0) return {};
  if (!isMultipart) return { form: params.map(toPair) };
  const multipart = params.map((param) => {
    const [name, value] = toPair(param);
    const [filename, contentType] = [param.fileName, param.contentType].map(
      (each) => escapeTemplate(textOf(each)) || undefined,
    );
    if (filename && !value) warn(`the recording lacks the content of ${filename}`);
    return [name, filename || contentType ? { value, filename, type: contentType } : value];
  });
  return { multipart };
}
