import type { Content, ModelContext, Table } from "hail/plugin";
import { sourceOf } from "../sources.ts";
import { linkOf } from "./markup.ts";

const bases = new WeakMap<Content, string | undefined>();

/** Resolves a link as a browser would. With no address to resolve it against, it stays as it is. */
export async function absoluteUrl(
  value: unknown,
  options: Table,
  model: ModelContext,
): Promise<string | null> {
  const link = typeof value === "string" ? (await linkOf(value, options, model)).trim() : "";
  if (!link) return null;
  const page = await baseOf(sourceOf(model, options.source), options, model);
  const base = options.base === undefined ? page : URL.parse(String(options.base), page)?.href;
  return URL.parse(link, base)?.href ?? (base ? null : link);
}

/** The response's address after redirects, changed by the page's `<base href>`. */
async function baseOf(
  source: Content,
  { from }: Table,
  { plugins }: ModelContext,
): Promise<string | undefined> {
  const address = source.origin.url?.href;
  if (!/^\s*css:/.test(String(from)) && !source.mediaType.includes("html")) return address;
  if (!bases.has(source)) {
    const href = await (await plugins.query("css:base::href")).run(source);
    bases.set(source, (typeof href === "string" && URL.parse(href, address)?.href) || address);
  }
  return bases.get(source);
}
