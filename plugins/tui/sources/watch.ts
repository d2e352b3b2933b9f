import { dirname, extname, join } from "node:path";
import type { Message } from "../messages.ts";
import type { Workspace } from "../model.ts";
import { delay } from "../runtime/pace.ts";
import type { Send } from "../runtime/program.ts";

const fs = process.getBuiltinModule("node:fs");

/** An editor's save is several events. */
const SETTLE_MS = 40;
const MAX_OTHER_FOLDERS = 200;
const SKIPPED = /^(\.git|node_modules)$/;
const READ_BY_HAIL = /\.(toml|ya?ml|json|http|rest|ws)$|^\.parley\.env|^\.env/i;

export interface Watched {
  key: string;
  /** The folder that was opened, if it was one: requests may yet appear anywhere under it. */
  opened: string | undefined;
  folders: string[];
  extensions: Set<string>;
}

const known = new WeakMap<Workspace, Watched>();

/** The folders that hold requests or settings. Watching a whole tree would crawl node_modules. */
export function watchedFolders(workspace: Workspace): Watched {
  let watched = known.get(workspace);
  if (watched) return watched;
  const { root, folder, target, collections } = workspace;
  const folders = [...new Set([root, folder, ...collections.map(({ file }) => dirname(file))])];
  const extensions = new Set(collections.map(({ file }) => extname(file)));
  const key = `watch ${Bun.hash([...folders, ...extensions].join("\n"))}`;
  watched = { key, opened: target === folder ? folder : undefined, folders, extensions };
  known.set(workspace, watched);
  return watched;
}

export async function watchFiles(watched: Watched, send: Send<Message>, signal: AbortSignal): Promise<void> {
  // The first frame comes first.
  await delay(0, signal);
  const watching = new Map<string, { close(): void }>();
  let timer: ReturnType<typeof setTimeout> | undefined;
  signal.addEventListener("abort", () => clearTimeout(timer));

  function changed(folder: string, name: string | null): void {
    const path = join(folder, name ?? "");
    if (SKIPPED.test(name ?? "")) return;
    // A folder that was replaced, as by a checkout, is a new one to the system.
    watching.get(path)?.close();
    const wasFolder = watching.delete(path);
    const isFolder = watched.opened !== undefined && explore(path);
    if (name && !wasFolder && !isFolder && !READ_BY_HAIL.test(name) && !watched.extensions.has(extname(name)))
      return;
    timer ??= setTimeout(() => {
      timer = undefined;
      send({ type: "do", effect: { type: "reload" } });
    }, SETTLE_MS);
  }

  function watch(folder: string): void {
    if (watching.has(folder)) return;

    const watcher = fs.watch(folder, { signal }, (_, name) => changed(folder, name));
    watching.set(
      folder,
      watcher.on("error", () => {}),
    );
  }

  /** Watches a folder and the nearest ones under it. False if it is not one that can be read. */
  function explore(top: string): boolean {
    const queue = [top];
    for (const folder of queue) {
      try {
        const entries = fs.readdirSync(folder, { withFileTypes: true });
        watch(folder);
        const inner = entries.filter((entry) => entry.isDirectory() && !SKIPPED.test(entry.name));
        queue.push(
          ...inner
            .slice(0, Math.max(0, MAX_OTHER_FOLDERS - queue.length))
            .map(({ name }) => join(folder, name)),
        );
      } catch {
        if (folder === top) return false;
      }
    }
    return true;
  }

  try {
    for (const folder of watched.folders) if (fs.existsSync(folder)) watch(folder);
    if (watched.opened) explore(watched.opened);
  } catch (error) {
    send({ type: "notice", level: "warning", text: `Files will not reload by themselves: ${error}` });
  }
  // Something may have changed between reading the files and watching them.
  send({ type: "do", effect: { type: "reload" } });
}
