import { basename, extname, join, resolve } from "node:path";
import { didYouMean, displayPath } from "../api/diagnostic.ts";
import { toHailError, UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import { fileError, SourceFile } from "../api/source-file.ts";
import type { Collection, Format, RequestSpec } from "../api/spec.ts";
import { collectionName, looksLikeCollection, readCollection } from "./collection.ts";

/** The formats that plugins provide. */
export interface Formats {
  readonly extensions: Map<string, string>;
  get(kind: "formats", name: string): Promise<Format | undefined>;
}

const SKIPPED =
  /^(\.git|node_modules|hail\.toml|\.profiles\.json|\.session\.json|http-client(\.private)?\.env\.json)$/;
/** Other tools' files that may hold no more than a name and a url, and so look like a request. */
const MANIFESTS =
  /^((package|package-lock|composer|bower|deno|jsr|manifest|vercel)\.jsonc?|(_config|Chart|pubspec|mkdocs|galaxy)\.ya?ml|(Cargo|pyproject|hugo|netlify)\.toml)$/;
const SNIFFED_BYTES = 64 * 1024;

/** Finds and reads collections. A file is read again only when it has changed. */
export class Library {
  private readonly cache = new Map<string, { stamp: string; collection: Collection | undefined }>();

  constructor(private readonly formats: Formats) {}

  /** The path, or the path with the extension that was left off. */
  find(path: string): string | undefined {
    if (fs.existsSync(path)) return resolve(path);
    const extension = [...this.formats.extensions.keys()].find((each) => fs.existsSync(path + each));
    return extension && resolve(path + extension);
  }

  /** A file, or every collection under a folder. A broken one comes with its error. */
  async list(path: string): Promise<Collection[]> {
    const { extensions } = this.formats;
    if (!isFolder(path)) return [(await this.read(path, extensions, false)) as Collection];
    const collections: Collection[] = [];
    for (const file of walk(path, extensions)) {
      const collection = await this.read(file, extensions, true);
      if (collection) collections.push(collection);
    }
    return collections;
  }

  /** The collections read so far. */
  get known(): Collection[] {
    return [...this.cache.values()].flatMap(({ collection }) => collection ?? []);
  }

  private async read(
    file: string,
    extensions: Map<string, string>,
    wary: boolean,
  ): Promise<Collection | undefined> {
    const name = extensions.get(extname(file).toLowerCase()) ?? "";
    const format = await this.formats.get("formats", name);
    const sniff = wary ? format?.sniff : undefined;
    let source: SourceFile | undefined;
    let collection: Collection | undefined;
    let stamp = "";
    try {
      const stats = fs.statSync(file);
      stamp = `${stats.ino} ${stats.size} ${stats.ctimeMs} ${name}`;
      const cached = this.cache.get(file);
      if (cached?.stamp === stamp && (cached.collection || wary)) return cached.collection;
      if (wary && !stats.isFile()) return undefined;
      if (!format) {
        const hint = `it reads ${[...extensions.keys()].join(", ")}`;
        throw new UsageError(`hail has no format for ${displayPath(file)}`, { hint });
      }
      if (sniff && stats.size > 2 ** 20 && !sniff(await Bun.file(file).slice(0, SNIFFED_BYTES).text()))
        return undefined;
      source = SourceFile.read(file);
      const document = !sniff || sniff(source.text) ? format.parse(source) : undefined;
      if (document && (!sniff || looksLikeCollection(document.data)))
        collection = readCollection(source, document, name);
    } catch (cause) {
      if (!stamp && wary) return undefined;
      const error = stamp ? toHailError(cause) : fileError("read", file, cause);
      if (cause instanceof RangeError)
        error.message = `${displayPath(file)} is nested too deeply to be read: keep it within 1,000 levels`;
      collection = {
        name: collectionName(file),
        file,
        format: name,
        requests: [],
        warnings: [],
        error,
        source,
      };
    }
    this.cache.set(file, { stamp, collection });
    return collection;
  }
}

export function isFolder(path: string): boolean {
  try {
    return fs.statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Links to folders are not followed: they can loop, or lead out of the workspace. */
function* walk(folder: string, extensions: Map<string, string>): Generator<string> {
  let entries: import("node:fs").Dirent[];
  try {
    entries = fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return;
  }
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (SKIPPED.test(entry.name)) continue;
    if (entry.isDirectory()) yield* walk(join(folder, entry.name), extensions);
    else if (extensions.has(extname(entry.name).toLowerCase()) && !MANIFESTS.test(entry.name))
      yield join(folder, entry.name);
  }
}

/** Requests by exact name, else in any letter case, else by place (`#2`), else by description. */
export function matchRequests(specs: readonly RequestSpec[], name: string): RequestSpec[] {
  const exact = specs.filter((spec) => spec.name === name);
  if (exact.length > 0) return exact;
  const fold = (text: string): string => text.normalize().toLowerCase().trim();
  const loose = specs.filter((spec) => fold(spec.name) === fold(name));
  if (loose.length > 0) return loose;
  if (/^#[1-9]\d*$/.test(name)) return specs.slice(Number(name.slice(1)) - 1).slice(0, 1);
  // A `.http` request with both a title and a `@name` has the title as its description.
  return specs.filter(({ description }) => description && fold(description) === fold(name));
}

/** The one request with this name. */
export function pickRequest(specs: readonly RequestSpec[], name: string, where: string): RequestSpec {
  const [first, ...others] = matchRequests(specs, name);
  if (first && others.length === 0) return first;
  if (first) {
    const choices = [first, ...others].map((spec) => `${basename(spec.file ?? "")} "#${spec.index + 1}"`);
    throw new UsageError(`several requests are named "${name}"`, {
      hint: `choose one of ${choices.join(", ")}`,
    });
  }
  const names = specs.map((spec) => spec.name);
  const hint = [didYouMean(name, names) ?? [], "its requests are:", listNames(names)].flat().join("\n");
  throw new UsageError(`${displayPath(where)} has no request named "${name}"`, { hint });
}

export function listNames(names: readonly string[]): string {
  const more = names.length > 50 ? [`… and ${names.length - 50} more`] : [];
  return [...names.slice(0, 50), ...more].map((name) => `  ${name}`).join("\n");
}
