import { chmodSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { eventually, tempFolder } from "./hail.ts";

const PATH = `${process.env.PATH}:/usr/sbin`;
const PYTHON = "/usr/bin/python3";

/** Whether a program that others wrote is here. In CI a missing one is a failure, elsewhere a skip. */
export function available(name: string) {
  const found =
    name === "httpbin"
      ? Bun.which(PYTHON) !== null &&
        Bun.spawnSync([PYTHON, "-c", "import importlib.util as u; exit(not u.find_spec('httpbin'))"]).success
      : Bun.which(name, { PATH }) !== null;
  if (!found && process.env.CI && process.platform === "linux")
    throw new Error(`${name} must be installed in CI`);
  if (!found) console.warn(`Skipping the tests that need ${name}, which is not installed.`);
  return found;
}

export function freePort() {
  using listener = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  return listener.port;
}

async function start(command: string[], port: number) {
  const child = Bun.spawn(command, { env: { PATH }, stdout: "ignore", stderr: "ignore" });
  const answers = () =>
    new Promise((resolve) => {
      const socket = connect(port, "127.0.0.1", () => resolve(socket.destroy())).on("error", () =>
        resolve(false),
      );
    });
  await eventually(answers, () => `${command[0]} to listen`, 25_000);
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    stop: () => child.kill(),
    [Symbol.dispose]: () => child.kill(),
  };
}

export function httpbin() {
  const port = freePort();
  return start([PYTHON, "-c", `from httpbin import app; app.run(host="127.0.0.1", port=${port})`], port);
}

/** `servers` holds the `server` blocks, of which one must listen on `port`. */
export function nginx(port: number, servers: string) {
  const dir = tempFolder();
  chmodSync(dir, 0o755);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${dir}/${name};`,
  );
  const config = `daemon off; master_process off; pid ${dir}/pid; events {}
    http { access_log off; keepalive_requests 100000; ${temporary.join(" ")} ${servers} }`;
  writeFileSync(join(dir, "nginx.conf"), config);
  return start(["nginx", "-e", join(dir, "error.log"), "-c", join(dir, "nginx.conf")], port);
}

export function tinyproxy(settings = "") {
  const [port, config] = [freePort(), join(tempFolder(), "tinyproxy.conf")];
  writeFileSync(config, `Port ${port}\nListen 127.0.0.1\nTimeout 20\nLogLevel Critical\n${settings}\n`);
  return start(["tinyproxy", "-d", "-c", config], port);
}
