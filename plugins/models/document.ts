import { extname } from "node:path";
import { type Document, type Plugins, type SourceFile, UsageError } from "hail/plugin";

const FORMATS: Record<string, string> = {
  ".toml": "toml",
  ".yaml": "yaml",
  ".yml": "yaml",
  ".json": "json",
  ".jsonc": "json",
};

/** Parses a file of models or a schema with the format that its extension names. */
export async function readDocument(
  source: SourceFile,
  fallback: string,
  plugins: Plugins,
): Promise<Document> {
  const name = FORMATS[extname(source.path).toLowerCase()] ?? fallback;
  const format = await plugins.get("formats", name);
  if (!format) throw new UsageError(`the ${name} format is disabled`);
  return format.parse(source);
}
