import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { App } from "hail/plugin";
import { sampleFiles } from "./samples.ts";
import { startDemoApi } from "./server.ts";

/** The TUI on a terminal. Elsewhere, or with `--plain`, every request in turn. */
export async function runDemo(outer: App): Promise<number> {
  const server = startDemoApi();
  const folder = mkdtempSync(join(tmpdir(), "hail-demo-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(sampleFiles(server.url.host)))
    writeFileSync(join(folder, name), text);

  if (outer.flags.has("serve")) {
    outer.write(
      `The demo API is at ${server.url.origin}\nIts requests are in ${folder}\nCtrl+C stops it and removes them.\n`,
    );
    await new Promise((resolve) => outer.signal.addEventListener("abort", resolve));
    return 0;
  }
  const app = await outer.open(folder);
  try {
    const { flags, settings } = app;
    const hasScreen = app.stdout.isTerminal && app.prompt !== undefined && process.env.TERM !== "dumb";
    const wantsText = settings.mode === "plain" || flags.has("output") || flags.has("renderer");
    return await (flags.has("tui") || (hasScreen && !wantsText) ? app.render() : runAll(app));
  } finally {
    // The folder is about to go, so what was kept about it could never be used again.
    app.history.clear();
    app.forget();
  }
}

async function runAll(app: App): Promise<number> {
  const requests = await app.select(app.root);
  const code = await app.render(requests);
  app.stderr.write(
    `\nThat was ${requests.length} requests to an API inside hail. Start on your own with "hail init".\n`,
  );
  return code;
}
