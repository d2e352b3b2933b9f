import { dirname, resolve } from "node:path";
import { type App, displayPath, printable, UsageError } from "hail/plugin";
import type { Toml } from "./config-file.ts";
import { readAny } from "./detect.ts";
import type { Warn } from "./imported.ts";
import { toCollection } from "./layout.ts";
import { isUrl, readSource } from "./source.ts";
import { withoutProfiles, writeFiles } from "./write.ts";

/** `hail import SOURCE [--out PATH]`. */
export async function importSource([place, extra]: string[], app: App): Promise<void> {
  if (place === undefined || extra !== undefined) {
    const hint = "give a file, a URL, or - for standard input, as in: pbpaste | hail import -";
    throw new UsageError("hail import takes one source", { hint });
  }
  const out = app.flags.get("out");
  if (app.flags.has("update") && !out) throw new UsageError("--update needs --out, to know what to update");
  const toml = await app.plugins.get("formats", "toml");
  if (!toml?.stringify || !toml.append)
    throw new UsageError("importing needs the toml plugin, which is disabled");

  const warnings = new Set<string>();
  const warn: Warn = (message) => warnings.add(message.replace(/\s+/g, " "));
  const source = await readSource(place, app);
  if (source.encodingWarning) await app.report(source.encodingWarning, "warning");
  const imported = await readAny(source, app, warn).catch((error) => {
    throw error instanceof RangeError
      ? new UsageError(`${displayPath(source.path)} is nested too deeply to be read`)
      : error;
  });
  if (imported.requests.length === 0 && !imported.profiles)
    warn(`${displayPath(source.path)} has no requests`);
  // A collection's paths start at its own folder, and a command's where it is run.
  const from = imported.shared && !isUrl(source.path) ? dirname(resolve(source.path)) : process.cwd();

  let summary = "";
  if (out) summary = await writeFiles(imported, resolve(out), { app, toml: toml as Toml, from, warn });
  else {
    const { variables, requests } = withoutProfiles(imported, warn);
    app.write(toml.stringify({ variables, ...toCollection(imported, requests, from, process.cwd()) }));
  }
  for (const message of warnings) await app.report({ message }, "warning");
  app.stderr.write(printable(summary));
}
