// Runs a draft binary on everyday work, so that it records which code it needs first: `BINARY FOLDER`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";

/** Most important first. */
export const TRAINING: Record<string, string[]> = {
  "run.order": ["run", "api.toml", "First"],
  "test.order": ["test", "api.toml", "-e", "page=2"],
};

if (import.meta.main) {
  const [binary = "", folder = ""] = process.argv.slice(2);
  using server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => Response.json({ items: [1] }) });
  const requests = `[[requests]]
name = "First"
url = "{{BASE_URL}}/items"
headers = { Accept = "application/json" }

[[requests]]
url = "{{BASE_URL}}/items"
json = { page = "{{page}}" }
auth = { type = "bearer", token = "sample-token" }
query = "items[0]"
assert = ["status == 200"]
`;
  writeFileSync(join(folder, "api.toml"), requests);
  writeFileSync(join(folder, "hail.toml"), `variables.BASE_URL = "${server.url.origin}"`);
  for (const [name, args] of Object.entries(TRAINING)) {
    const env = {
      SystemRoot: process.env.SystemRoot,
      HAIL_HOME: folder,
      BUN_BYTECODE_ORDER_OUT: join(folder, name),
    };
    process.exitCode ||= await Bun.spawn([binary, ...args], { cwd: folder, env, stdout: "ignore" }).exited;
  }
}
