import { appendFileSync, mkdirSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { tempFolder } from "../../tests/support/hail.ts";
import { freePort, nginx } from "../../tests/support/servers.ts";

export interface Site extends Disposable {
  url: string;
  /** The files that nginx serves. */
  folder: string;
}

/** A new folder that holds these files. */
export function folderWith(files: Record<string, string>): string {
  const folder = tempFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

function writeLargeJson(path: string, bytes: number): void {
  const item = (id: number): string =>
    JSON.stringify({
      id,
      name: `user ${id}`,
      email: `user${id}@example.com`,
      active: id % 3 === 0,
      score: (id * 7919) % 200,
      tags: ["alpha", "beta", `t${id % 50}`],
      address: { city: `City ${id % 1000}`, zip: String(10000 + (id % 89999)), lat: (id % 9000) / 100 },
    });
  writeFileSync(path, `{"items":[${item(0)}`);
  for (let id = 1, size = 0; size < bytes; id += 1000) {
    const batch = Array.from({ length: 1000 }, (_, offset) => `,${item(id + offset)}`).join("");
    appendFileSync(path, batch);
    size += batch.length;
  }
  appendFileSync(path, "]}");
}

/** nginx on loopback, with a small JSON file, one of 50 MB, 1 GB of zeros, and a place to upload to. */
export async function startSite(): Promise<Site> {
  const folder = folderWith({ "small.json": '{"id":1,"name":"hail","tags":["a","b"]}', "huge.bin": "" });
  truncateSync(join(folder, "huge.bin"), 1e9);
  writeLargeJson(join(folder, "large.json"), 50e6);
  const port = freePort();
  const server = await nginx(
    port,
    `types { application/json json; application/octet-stream bin; } sendfile on; client_max_body_size 0;
     server { listen 127.0.0.1:${port}; root ${folder}; location /upload { dav_methods PUT; create_full_put_path on; } }`,
  );
  return { url: server.url, folder, [Symbol.dispose]: server.stop };
}
