import { type App, didYouMean, displayPath, HailError, printable, UsageError } from "hail/plugin";
import type { Warn } from "./curl-command.ts";
import { toDocument } from "./document.ts";

/** Targets whose requests share one file's variables, and so are written together. */
const DOCUMENTS = ["http", "toml"];

/** `hail export FILE [NAME…]`. */
export async function exportRequests([file, ...names]: string[], app: App): Promise<number> {
  if (!file)
    throw new UsageError("hail export needs a file", { hint: 'write hail export api.toml "Request name"' });
  const target = app.flags.get("to")?.toLowerCase() ?? "curl";
  const exporter = await app.plugins.get("exporters", target);
  if (!exporter) {
    const known = await app.plugins.names("exporters");
    const hint = didYouMean(target, known) ?? `choose one of ${known.join(", ")}`;
    throw new UsageError(`hail cannot export to "${target}"`, { hint });
  }
  const specs = await app.select(app.target, names);
  if (specs.length === 0) throw new UsageError(`${displayPath(app.target)} has no requests`);
  if (specs.some((spec) => spec.file !== specs[0]?.file) && DOCUMENTS.includes(target))
    throw new UsageError(`--to ${target} takes one file at a time`, { hint: "name a file, not a folder" });

  const warnings = new Set<string>();
  const warn: Warn = (message) => warnings.add(message);
  const texts: string[] = [];
  let code = 0;
  if (specs.length > 1 && DOCUMENTS.includes(target)) texts.push(await toDocument(target, specs, app, warn));
  else {
    for (const spec of specs) {
      try {
        const title = specs.length > 1 && target === "curl" ? comment(spec.name) : "";
        texts.push(title + (await exporter(spec, app, warn)).replace(/(?<!\n)$/, "\n"));
      } catch (error) {
        if (!(error instanceof HailError)) throw error;
        await app.report(error);
        code = error.exitCode;
      }
    }
  }
  app.write(app.stdout.isTerminal ? printable(texts.join("\n")) : texts.join("\n"));
  for (const message of warnings) await app.report({ message }, "warning");
  return code;
}

/** An interactive zsh has no comments, so the name must be harmless as a command too. */
function comment(name: string): string {
  return `# ${name
    .replace(/\?.*|\/\/[^/]*@/gs, "")
    .replace(/[^\p{L}\p{N}_.,:/-]+/gu, " ")
    .trim()}\n`;
}
