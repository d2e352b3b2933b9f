import {
  type App,
  type Colors,
  Content,
  type Exchange,
  formatDuration,
  formatSize,
  type Pair,
  printable,
  type Request,
  type Response,
} from "hail/plugin";

const SHOWN_BODY_BYTES = 64 * 1024;

function paintStatus({ status, statusText }: Response, colors: Colors): string {
  const paint = status >= 400 ? colors.red : status >= 300 ? colors.yellow : colors.green;
  return colors.bold(paint(printable(`${status} ${statusText}`.trim())));
}

/** `200 OK  12 ms  1.5 kB`. While the body is still coming, the time is to its first byte. */
export function statusLine(exchange: Exchange, colors: Colors, named: boolean): string {
  const { response, spec, outcome } = exchange;
  if (!response) return "";
  const done = outcome !== "running";
  const promised = response.headers.has("Content-Encoding") ? null : response.headers.get("Content-Length");
  const size = done ? formatSize(exchange.size) : promised ? formatSize(Number(promised)) : "";
  const facts = `${formatDuration(done ? exchange.duration : response.timings.firstByte)}  ${size}`.trim();
  return `${named ? `${colors.bold(printable(spec.name))}  ` : ""}${paintStatus(response, colors)}  ${colors.dim(facts)}\n`;
}

export function headerLines(headers: Iterable<Pair>, colors: Colors, prefix = ""): string {
  return Array.from(
    headers,
    ([name, value]) => `${prefix}${colors.cyan(printable(name))}: ${printable(value)}\n`,
  ).join("");
}

export function responseLine(response: Response, colors: Colors): string {
  return `HTTP/${response.httpVersion} ${paintStatus(response, colors)}\n`;
}

export function describeResponse(app: App, response: Response, colors: Colors): string {
  return `< ${responseLine(response, colors)}${headerLines(app.secrets.maskHeaders(response.headers), colors, "< ")}<\n`;
}

/** A request's body as masked text. Files are read only while they are small. */
export async function requestBodyText(app: App, request: Request, limit = SHOWN_BODY_BYTES): Promise<string> {
  let text = "";
  for (const part of request.body ?? []) {
    const size = "path" in part ? part.size : part.length;
    const fits = size <= ("path" in part ? SHOWN_BODY_BYTES : limit);
    const content = fits ? new Content("path" in part ? await Bun.file(part.path).bytes() : part) : undefined;
    text +=
      content && !content.isBinary
        ? content.text()
        : `<${formatSize(size)}${"path" in part ? ` from ${part.path}` : ""}>`;
  }
  return app.secrets.mask(text);
}

export function requestHead(app: App, request: Request, colors: Colors, prefix = ""): string {
  const version = /^https?:$/.test(request.url.protocol)
    ? ` HTTP/${request.connection.httpVersion ?? "1.1"}`
    : "";
  const line = colors.bold(printable(`${request.method} ${app.secrets.mask(request.href)}${version}`));
  return `${prefix}${line}\n${headerLines(app.secrets.maskHeaders(request.headers), colors, prefix)}`;
}

export async function describeRequest(app: App, request: Request, colors: Colors): Promise<string> {
  const body = printable(await requestBodyText(app, request));
  return `${requestHead(app, request, colors, "> ")}>\n${body && `${body.replace(/\r?\n$/, "")}\n`}`;
}

export function describeTimings({ response }: Exchange): string {
  const labels = { dns: "DNS", connect: "connect", tls: "TLS", firstByte: "first byte", total: "total" };
  const phases = Object.entries(labels).map(
    ([key, label]) => `${label} ${formatDuration(response?.timings[key as "dns"] ?? 0)}`,
  );
  return `* ${phases.join(", ")}`;
}
