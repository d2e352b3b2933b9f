import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { project } from "../support/hail.ts";
import { freePort } from "../support/servers.ts";

test("the demo's flows pass, and fail with a useful message when broken", async () => {
  const work = project();
  // Nothing listens there, so the demo passes only if it leaves the environment's proxy out.
  const env = { HTTP_PROXY: `http://127.0.0.1:${freePort()}` };
  const shown = await work.run(["demo"], { env });
  expect(shown.code).toBe(0);
  for (const text of [
    '{"deleted":4}',
    '"arrives."',
    '{"echo":"hello"}',
    '"discount": 50.05',
    '{"signedIn":true}',
  ]) {
    expect(shown.stdout).toContain(text);
  }

  const server = work.spawn(["demo", "--serve"]);
  const { value } = await server.stdout.getReader().read();
  const folder = /requests are in (.*)/.exec(Buffer.from(value).toString())?.[1] ?? "";
  try {
    expect((await work.run(["test", folder])).stdout).toContain("11 passed, 0 failed");
    const broken = await work.run(["test", join(folder, "api.toml"), "-e", "PASSWORD=not-this"]);
    expect(broken.code).toBe(1);
    expect(broken.stdout).toMatch(
      /check failed: status == 200\n +\S*api\.toml:\d+.*401.*wrong user or password.*5 skipped/s,
    );
  } finally {
    server.kill("SIGINT");
  }
  expect([await server.exited, existsSync(folder)]).toEqual([130, false]);
});
