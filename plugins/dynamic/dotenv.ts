import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseEnv } from "node:util";
import { type Context, SourceFile } from "hail/plugin";

/** A value from the `.env` beside the request's file, or at the workspace's root. `.env.<profile>` comes first. */
export async function readDotenv(key: string, context: Context): Promise<string | undefined> {
  const { spec, root, profile } = context;
  for (const folder of new Set([spec.file ? dirname(spec.file) : root, root])) {
    for (const path of profile ? [`.env.${profile}`, ".env"] : [".env"]) {
      if (!statSync(join(folder, path), { throwIfNoEntry: false })?.isFile()) continue;
      const values = parseEnv(SourceFile.read(await context.file({ path, folder })).text) as Record<
        string,
        string
      >;
      if (Object.hasOwn(values, key)) return values[key];
    }
  }
  return undefined;
}
