import { UsageError } from "hail/plugin";

/** What the build embeds for plugin authors. */
export interface Kit {
  /** The types of `hail/plugin`, as one module. */
  declarations: string;
  /** Its code, for tests, which run outside hail. */
  api: string;
  /** The types of Bun and Node, by path under `node_modules`. */
  packages: Record<string, string>;
}

export async function loadKit(): Promise<Kit> {
  try {
    const { default: packed } = await import("./kit.generated.txt");
    return JSON.parse(Bun.zstdDecompressSync(Buffer.from(packed, "base64")).toString());
  } catch (cause) {
    throw new UsageError("this copy of hail has not been built, so it has no files for plugin authors", {
      hint: "run npm run build",
      cause,
    });
  }
}
