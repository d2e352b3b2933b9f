import { resolve } from "node:path";
import {
  type App,
  displayPath,
  HailError,
  isTable,
  messageOf,
  parseJson,
  RequestError,
  SourceFile,
  type Table,
  UsageError,
} from "hail/plugin";
import type { Warn } from "./imported.ts";

const MAX_SOURCE_MB = 256;
const MAX_REDIRECTS = 20;
/** Past this size the `yaml` package is too slow, and Bun's parser takes over. */
const CAREFUL_YAML_BYTES = 512 * 1024;
/** Faults that published specs have, since the tools that they were tried with let them pass. */
const FORGIVEN: [fault: RegExp, outcome: string][] = [
  [/appears twice/, "the last one counts"],
  [/must be sufficiently indented/, "it is read all the same"],
];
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

/** Parses JSON or YAML. Where a quick parser fails, hail's own format says what is wrong, and where. */
export async function readData(source: SourceFile, app: App, warn: Warn): Promise<unknown> {
  const { text, path } = source;
  const looksLikeJson = /^\s*([[{]|\/[/*])/.test(text);
  const quick =
    looksLikeJson || text.length > CAREFUL_YAML_BYTES ? parseQuickly(source, looksLikeJson) : undefined;
  if (quick !== undefined) return quick;
  const name = looksLikeJson && !/\.ya?ml$/i.test(path) ? "json" : "yaml";
  const format = await app.plugins.get("formats", name);
  if (!format) throw new UsageError(`the ${name} plugin is disabled, but this import needs it`);
  try {
    return format.parse(source).data;
  } catch (error) {
    if (!(error instanceof HailError) || !error.position) throw error;
    const [, outcome] = FORGIVEN.find(([pattern]) => pattern.test(error.message)) ?? [];
    const lenient = outcome ? parseQuickly(source, false) : undefined;
    if (lenient !== undefined) {
      warn(`${displayPath(path)}:${error.position.line}: ${error.message}; ${outcome}`);
      return lenient;
    }
    // A file on one line would be shown with its credentials.
    if (error.position.column > 200) error.position.text = undefined;
    throw error;
  }
}

function parseQuickly({ text, path }: SourceFile, isJson: boolean): unknown {
  let data: unknown;
  try {
    if (isJson) return parseJson(text);
    data = Bun.YAML.parse(text);
  } catch {
    return undefined;
  }
  // Aliases of aliases can stand for more values than memory holds.
  let budget = text.length + 100_000;
  for (const pending = [data]; pending.length > 0; ) {
    for (const child of Object.values(pending.pop() ?? {})) {
      if (budget-- < 0) throw new UsageError(`the YAML aliases in ${displayPath(path)} expand too far`);
      if (typeof child === "object") pending.push(child);
    }
  }
  return data;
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
