import { type App, displayPath, isSecretName, type Request, type RequestSpec, UsageError } from "hail/plugin";
import { addAuth } from "./curl-auth.ts";
import { addBody, decodeValue } from "./curl-body.ts";
import type { CurlCommand, Option, Warn } from "./curl-command.ts";
import { rehearse } from "./rehearse.ts";
import { ShellVariables } from "./shell-words.ts";

const WIDTH = 100;

/** A curl command that sends what hail would. Nothing is run or sent to work it out. */
export async function toCurl(written: RequestSpec, app: App, warn: Warn = () => {}): Promise<string> {
  const variables = new ShellVariables();
  const { spec, request, error, auth, fill } = await rehearse(written, app, variables, warn);
  const refuse = (message: string, hint?: string, position = spec.locate("url")): never => {
    throw new UsageError(variables.show(message), { hint, position });
  };
  if (!request) return refuse(error?.message ?? "it cannot be built", error?.hint, error?.position);
  if (!/^https?:$/.test(request.url.protocol))
    refuse(
      `curl cannot send "${spec.name}", which is ${request.url.protocol}//`,
      "try --to http or --to toml",
    );

  const { method, headers, target } = request;
  const command: CurlCommand = { target, headers, options: [], input: [], variables, warn };
  addAuth(command, auth);
  for (const [name, value] of headers) {
    if (/[\r\n\0]/.test(name + value))
      refuse(`the header "${name}" has a line break or NUL`, "remove it", spec.locate("headers", name));
  }
  if (request.body) addBody(command, request, spec);
  else if (method === "POST") {
    // With -X POST, curl would post again to wherever a redirect leads.
    command.options.push(["-d", ""], ...when(!headers.has("Content-Type"), "-H", "Content-Type:"));
  } else if (/^(PUT|PATCH)$/.test(method)) headers.set("Content-Length", "0");
  encodeQuery(command);

  // A variable at the start of the URL may bring its own scheme.
  const scheme = variables.startsWithOne(await fill(spec.url)) ? "" : `${request.url.protocol}//`;
  const isImplied = method === (request.body ? "POST" : "GET") || method === "POST";
  const values = variables.within(command.target).map(({ value }) => value);
  const first: Option[] = [
    ...(method === "HEAD" && !request.body ? when(true, "-I") : when(!isImplied, "-X", method)),
    ...when(spec.followRedirects !== false && canFollow(command), "-L"),
    ...when(/[[\]{}]/.test(command.target + values.join("")), "-g"),
    ...when(/\/\.\.?(\/|$)/.test(command.target.replace(/\?.*/, "")), "--path-as-is"),
    ...when(spec.streaming, "-N"),
    ...when(!headers.has("Range"), "--compressed"),
  ];
  const rest: Option[] = [
    ...Array.from(
      headers,
      ([name, value]): Option => ["-H", value.trim() ? `${name}: ${value}` : `${name};`],
    ),
    ...command.options,
    ...connectionOptions(request),
  ];
  const spell = ([flag, value]: Option): string =>
    value === undefined ? flag : `${flag} ${variables.word(value)}`;
  const url = variables.word(scheme + request.url.host + command.target);
  const lines = [["curl", ...first.map(spell), url].join(" "), ...rest.map(spell)];
  const { input } = command;
  const pipe = input.length > 1 ? `{ ${input.join("; ")}; } | ` : input.map((one) => `${one} | `).join("");
  return `${pipe}${lines.join(lines.join(" ").length > WIDTH ? " \\\n  " : " ")}\n`;
}

function when(condition: unknown, ...option: Option): Option[] {
  return condition ? [option] : [];
}

/** On a redirect to another host, curl holds back Authorization and Cookie, and no other header. */
function canFollow({ headers, variables, warn }: CurlCommand): boolean {
  const exposed = [...headers].find(
    ([name, value]) =>
      !/^(authorization|cookie|idempotency-key)$/i.test(name) &&
      (isSecretName(name) || variables.within(value).some((variable) => variable.value !== undefined)),
  );
  if (exposed) warn(`-L is left out, as curl would pass ${exposed[0]} on to any host that it is sent to`);
  return !exposed;
}

/** The shell does not percent-encode, so a value that needs it goes through `--url-query`. */
function encodeQuery(command: CurlCommand): void {
  const needsEncoding = (field: string): boolean =>
    /^[^=@+]+=/.test(field) &&
    command.variables.within(field).some(({ value = "" }) => /[^\w.~!*'()%-]|%(?![\da-f]{2})/i.test(value));
  const [path = "", query = ""] = command.target.split(/\?(.*)/s);
  for (const { name, value = "" } of command.variables.within(path)) {
    if (/[^\x21-\x7e]|[?#]/.test(value))
      command.warn(`${name} goes into the path, so percent-encode its value`);
  }
  const fields = query.split("&");
  const from = fields.findIndex(needsEncoding);
  if (from < 0) return;
  command.target = from === 0 ? path : `${path}?${fields.slice(0, from).join("&")}`;
  for (const field of fields.slice(from))
    command.options.push(["--url-query", needsEncoding(field) ? decodeValue(field) : `+${field}`]);
}

function connectionOptions({ connection, url }: Request): Option[] {
  const { tls = {}, proxy, unixSocket, resolve = {}, httpVersion } = connection;
  const isSecure = url.protocol === "https:";
  const file = (flag: string, path: string | undefined): Option[] =>
    when(path, flag, displayPath(path ?? ""));
  const addresses = Object.entries(resolve).map(([host, address]): Option => {
    const port = /:\d+$/.test(host) ? "" : `:${url.port || (isSecure ? 443 : 80)}`;
    return ["--resolve", `${host}${port}:${address}`];
  });
  return [
    ...when(tls.insecureSkipVerify, "-k"),
    ...file("--cacert", tls.caFile),
    ...file("--cert", tls.certFile?.replace(/(?<!^[a-z]):/gi, "\\:")),
    ...file("--key", tls.keyFile),
    ...when(tls.passphrase, "--pass", tls.passphrase),
    ...when(proxy, "-x", proxy),
    ...when(proxy === "", "--noproxy", "*"),
    ...file("--unix-socket", unixSocket),
    ...addresses,
    ...when(
      httpVersion,
      httpVersion === "2" && !isSecure ? "--http2-prior-knowledge" : `--http${httpVersion}`,
    ),
  ];
}
