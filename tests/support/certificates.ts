import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "./hail.ts";

/** A CA, with a server certificate for localhost and a client certificate signed by it. */
export function certificates() {
  const dir = tempFolder();
  const openssl = (line: string) => {
    const { exitCode, stderr } = Bun.spawnSync(["openssl", ...line.split(" ")], { cwd: dir });
    if (exitCode !== 0) throw new Error(`openssl ${line}: ${stderr}`);
  };
  const key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";
  writeFileSync(join(dir, "names"), "subjectAltName=DNS:localhost,DNS:api.test,IP:127.0.0.1");
  openssl(`req -x509 ${key} -keyout ca.key -out ca.pem -days 2 -subj /CN=hail-test-ca`);
  for (const name of ["server", "client"]) {
    openssl(`req ${key} -keyout ${name}.key -out ${name}.csr -subj /CN=${name}`);
    openssl(
      `x509 -req -in ${name}.csr -CA ca.pem -CAkey ca.key -CAcreateserial -days 2 -extfile names -out ${name}.pem`,
    );
  }
  openssl("pkey -in client.key -aes128 -passout pass:opensesame -out client-locked.key");
  const path = (name: "ca.pem" | `${"server" | "client"}.${"pem" | "key"}` | "client-locked.key") =>
    join(dir, name);
  return { path, read: (name: Parameters<typeof path>[0]) => readFileSync(path(name), "utf8") };
}
