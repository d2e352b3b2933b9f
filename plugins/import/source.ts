import { resolve } from "node:path";
import {
  type App,
  HailError,
  isTable,
  messageOf,
  parseJson,
  RequestError,
  SourceFile,
  type Table,
  UsageError,
} from "hail/plugin";

export const MAX_SOURCE_MB = 256;
const MAX_REDIRECTS = 20;
/** Past this size the `yaml` package is too slow, and Bun's parser takes over. */
const CAREFUL_YAML_BYTES = 512 * 1024;
export const STANDARD_INPUT = "standard input";

export function isUrl(place: string): boolean {
  return /^https?:\/\//i.test(place);
}

/** Reads a file, a URL or `-`. The result's path is absolute, or the URL that answered in the end. */
export async function readSource(place: string, app: App): Promise<SourceFile> {
  if (place === "-") return decode(STANDARD_INPUT, await collect(STANDARD_INPUT, Bun.stdin.stream()));
  if (!isUrl(place)) return SourceFile.read(resolve(place), MAX_SOURCE_MB);
  let url = URL.parse(place);
  if (!url) throw new UsageError(`"${place}" is not a valid URL`);
  const login = `${decodeURIComponent(url.username)}:${decodeURIComponent(url.password)}`;
  const { origin } = url;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    url.username = url.password = "";
    const basic = login !== ":" && url.origin === origin && `Basic ${Buffer.from(login).toString("base64")}`;
    const response = await app.send({ url, headers: basic ? [["Authorization", basic]] : [] });
    if (response.status < 300) return decode(url.href, (await response.content()).bytes);
    response.close();
    const location = response.status < 400 && response.headers.get("Location");
    const next: URL | null = location ? URL.parse(location, url.href) : null;
    if (!next || !isUrl(next.href)) {
      const hint = [401, 403].includes(response.status) ? "give credentials with -H" : undefined;
      throw new RequestError(`${url.href} answered ${response.status} ${response.statusText}`, { hint });
    }
    if (next.origin !== origin && app.flags.has("header")) {
      const hint = "import that URL if it may see them";
      throw new RequestError(`${url.href} redirects to ${next.href}, which would get the headers of -H`, {
        hint,
      });
    }
    url = next;
  }
  throw new RequestError(`stopped at the limit of ${MAX_REDIRECTS} redirects`);
}

async function collect(name: string, stream: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_SOURCE_MB * 2 ** 20)
      throw new UsageError(`${name} is over the limit of ${MAX_SOURCE_MB} MB`);
  }
  return Buffer.concat(chunks);
}

function decode(name: string, bytes: Uint8Array): SourceFile {
  try {
    return SourceFile.decode(name, bytes);
  } catch (error) {
    throw new UsageError(`cannot read ${name}: ${messageOf(error)}`);
  }
}

/** Parses JSON or YAML. Where the quick parser fails, hail's own format says what is wrong, and where. */
export async function readData(source: SourceFile, app: App): Promise<unknown> {
  const { text } = source;
  const isJson = /^\s*([[{]|\/[/*])/.test(text);
  try {
    if (isJson) return parseJson(text);
    if (text.length > CAREFUL_YAML_BYTES) return Bun.YAML.parse(text);
  } catch {
    // It may have comments, which the format allows.
  }
  const format = await app.plugins.get("formats", isJson ? "json" : "yaml");
  if (!format)
    throw new UsageError(`the ${isJson ? "json" : "yaml"} plugin is disabled, but this import needs it`);
  try {
    return format.parse(source).data;
  } catch (error) {
    // A file on one line would be shown with its credentials.
    if (error instanceof HailError && error.position && error.position.column > 200)
      error.position.text = undefined;
    throw error;
  }
}

// Other tools' files are read leniently: a part of the wrong type counts as absent.

export function tableOf(value: unknown): Table {
  return isTable(value) ? value : {};
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function tablesOf(value: unknown): Table[] {
  return listOf(value).filter(isTable);
}

export function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return value === undefined || typeof value === "object" ? "" : String(value);
}
