import { dirname, resolve } from "node:path";
import {
  type App,
  type Command,
  Content,
  displayPath,
  fileError,
  indentJson,
  isTable,
  MAX_HELD_MB,
  type ModelTable,
  printable,
  SourceFile,
  stringifyJson,
  UsageError,
} from "hail/plugin";
import { readDocument } from "./document.ts";

const USAGE = "MODELS.toml NAME [FILE]";

export const extractCommand: Command = {
  summary: "Run an extraction model on a file or standard input",
  usage: USAGE,
  flags: [
    { name: "url", value: "URL", summary: "The page's address, against which links are made absolute" },
    {
      name: "type",
      value: "TYPE",
      summary: "The content type, in place of a guess from the name and first tag",
    },
  ],
  examples: ["hail extract models.toml product page.html", "hail extract models.toml product -v < page.html"],
  usesPlugins: true,
  target: ([path]) => path,

  async run([path, name, file = "-", extra], app) {
    const hint = `usage: hail extract ${USAGE}`;
    if (!path) throw new UsageError("extract needs a file of models", { hint });
    if (extra) throw new UsageError(`unexpected argument "${extra}"`, { hint });
    const tables = [await readModels(resolve(path), app), app.models].flatMap((table) => table ?? []);
    if (tables.length === 0) throw new UsageError(`${displayPath(path)} has no [models.NAME] table`);
    if (!name) {
      const known = new Set(tables.flatMap(({ models }) => Object.keys(models)));
      throw new UsageError("extract needs a model's name", { hint: `known: ${[...known].join(", ")}` });
    }

    const [{ loadModel }, { runModel }] = await Promise.all([import("./load.ts"), import("./run.ts")]);
    const model = await loadModel(name, tables, app.plugins);
    const item = await runModel(model, await readInput(file, app), app.plugins, (text) => {
      if (app.flags.has("verbose")) app.stderr.write(`${printable(text)}\n`);
    });
    if (await app.print(item)) return;
    const json = stringifyJson(item, 2);
    const shown = app.stdout.isTerminal ? printable(json) : json;
    app.write(app.stdout.color ? indentJson(shown, { color: true }) : shown);
    app.write("\n");
  },
};

async function readModels(path: string, app: App): Promise<ModelTable | undefined> {
  const source = SourceFile.read(path);
  const document = await readDocument(source, "toml", app.plugins);
  if (source.encodingWarning) await app.report(source.encodingWarning, "warning");
  const models = isTable(document.data) ? document.data.models : undefined;
  if (!isTable(models)) return undefined;
  const locate: ModelTable["locate"] = (...keys) => {
    const span = document.locate(["models", ...keys]);
    if (span) return source.positionAt(span.start, span.end - span.start);
    return keys.length > 0 ? locate(...keys.slice(0, -1)) : undefined;
  };
  return { models, folder: dirname(path), locate };
}

async function readInput(file: string, { flags }: App): Promise<Content> {
  const address = flags.get("url");
  const url = address === undefined ? undefined : URL.parse(address);
  if (url === null) throw new UsageError(`--url needs an absolute URL, not "${address}"`);
  if (file === "-" && (await import("node:tty")).isatty(0)) {
    throw new UsageError("extract needs a FILE, or a page piped into it");
  }
  const chunks: Uint8Array[] = [];
  try {
    let size = 0;
    for await (const chunk of (file === "-" ? Bun.stdin : Bun.file(file)).stream()) {
      size += chunk.length;
      if (size > MAX_HELD_MB * 2 ** 20) throw new Error(`it is over the limit of ${MAX_HELD_MB} MB`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw fileError("read", file === "-" ? "standard input" : file, error);
  }
  // The name says nothing about the encoding, which is left to the page's own declaration.
  const guess = /\.(xml|rss|atom|svg)$/i.test(file) ? "application/xml" : "";
  return new Content(Buffer.concat(chunks), flags.get("type") ?? guess, { url });
}
