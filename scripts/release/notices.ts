import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { ROOT } from "../build.ts";
import { TYPE_PACKAGES } from "../plugin-kit.ts";

/** What `bun build --metafile` writes, as far as it matters here. */
export interface Metafile {
  outputs: Record<string, { inputs: Record<string, { bytesInOutput: number }> }>;
}

const RULE = "=".repeat(78);

/** For Bun and the packages that name this licence and ship no text of it. */
const MIT = readFileSync(join(ROOT, "LICENSE"), "utf8")
  .replace(/^.*?(?=Permission is hereby)/s, "")
  .trim();

const RUNTIME = `Bun ${Bun.version} (MIT, with parts under other licences)

The hail program contains the Bun runtime, unchanged. Bun is under the MIT licence.
It statically links JavaScriptCore and WebKit (LGPL 2) and TinyCC (LGPL 2.1), and holds
BoringSSL, ICU, Brotli, Zstandard, zlib-ng, c-ares, mimalloc and other libraries under
permissive licences. Bun's own notice lists them all, and says how to relink it:

  https://github.com/oven-sh/bun/blob/bun-v${Bun.version}/LICENSE.md

The source of its WebKit is at https://github.com/oven-sh/webkit. To use hail with a Bun
that you have relinked, run scripts/build.ts of hail's source with that Bun.

${MIT}`;

/** The licence of Bun, and of each package that has code or declarations in the binary. */
export function notices(metafile: Metafile): string {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.entries(output.inputs));
  const bundled = inputs.flatMap(([path, { bytesInOutput }]) => {
    const folder = /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path.replaceAll("\\", "/"))?.[0];
    return folder && bytesInOutput > 0 ? resolve(ROOT, folder) : [];
  });
  const embedded = TYPE_PACKAGES.map((name) => join(ROOT, "node_modules", name));
  const sections = [RUNTIME, ...[...new Set([...bundled, ...embedded].map(noticeOf))].sort()];
  return `Software of others that is inside hail\n${sections.map((text) => `\n${RULE}\n${text}\n`).join("")}`;
}

function noticeOf(folder: string): string {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const { name, version, author, homepage, repository } = manifest;
  const licence = manifest.license ?? manifest.licenses?.[0]?.type;
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  const texts = files.sort().map((file) => readFileSync(join(folder, file), "utf8").trim());
  if (!licence && texts.length === 0) throw new Error(`${name} names no licence, so it cannot be shipped`);
  const credit = [author?.name ?? author, repository?.url ?? repository ?? homepage]
    .filter(Boolean)
    .join(", ");
  const terms = licence === "MIT" ? `\n\n${MIT}` : "";
  const text = texts.join("\n\n") || `The package has no licence file. It comes from: ${credit}${terms}`;
  return `${name} ${version} (${licence ?? "see below"})\n\n${text}`;
}
