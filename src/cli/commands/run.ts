import { extname } from "node:path";
import { displayPath } from "../../api/diagnostic.ts";
import { UsageError } from "../../api/errors.ts";
import type { RequestSpec } from "../../api/spec.ts";
import { isFolder, listNames } from "../../workspace/library.ts";
import type { CoreApp } from "../app.ts";
import { loadPluginsNow } from "../render.ts";

/** `hail run FILE [NAME…]`. */
export async function runFile([file, ...names]: string[], app: CoreApp): Promise<number> {
  if (!file)
    throw new UsageError("hail run needs a file", { hint: 'write hail run api.toml "Request name"' });
  const { host } = app.services;
  const isKnown = isFolder(app.target) || host.extensions.has(extname(app.target).toLowerCase());
  if (!isKnown) await loadPluginsNow(app);
  const requests = await app.select(app.target, names);
  const where = displayPath(app.target);
  if (requests.length === 0)
    throw new UsageError(`${where} has no requests`, { hint: "start one with hail init" });
  if (names.length > 0 || app.flags.has("all") || (requests.length === 1 && !isFolder(app.target)))
    return app.render(requests);
  if (app.flags.has("tui")) return app.render();
  if (!app.prompt) {
    const hint = `name one of these, or pass --all:\n${listNames(requests.map((spec) => spec.name))}`;
    throw new UsageError(`${where} has ${requests.length} requests`, { hint });
  }
  const label = ({ name, method, url }: RequestSpec): string =>
    name === `${method} ${url}` ? name : `${name}  (${method} ${url})`;
  const choices = requests.map(
    (spec, index) => label(spec) + (spec.id.endsWith(spec.name) ? "" : ` #${index + 1}`),
  );
  const answer = await app.prompt({ kind: "select", message: "Which request?", choices });
  return app.render(requests.slice(choices.indexOf(answer)).slice(0, 1));
}

/** `hail [METHOD] URL`. */
export function runUrl(args: string[], app: CoreApp): Promise<number> {
  const hasMethod = args.length > 1 && /^[a-z][\w-]*$/i.test(args[0] ?? "") && args[0] !== "localhost";
  const [method, url, extra] = hasMethod ? args : [undefined, ...args];
  if (extra !== undefined) {
    throw new UsageError(`unexpected argument "${extra}"`, {
      hint: "give headers with -H, a body with -b and variables with -e",
    });
  }
  const keys = { url, method: method ?? (app.flags.has("body") ? "POST" : undefined) };
  return app.render([app.createRequest(keys)]);
}

/** `hail`, `hail DIR` and `hail FILE.toml`, which never send by themselves. */
export function browse(args: string[], app: CoreApp): Promise<number> {
  if (args.length > 1 || app.flags.has("all")) {
    const words = args.map((word) => (/\s/.test(word) ? JSON.stringify(word) : word)).join(" ");
    throw new UsageError("this form only opens requests", {
      hint: `to send, write hail run ${words}${args.length > 1 ? "" : " --all"}`,
    });
  }
  return app.render();
}
