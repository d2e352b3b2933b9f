import { describe, expect, test } from "bun:test";
import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  existsSync,
  linkSync,
  readdirSync,
  readFileSync,
} from "node:fs";
import { join } from "node:path";
import { finishRelease, pack } from "../../scripts/release/archive.ts";
import { notices } from "../../scripts/release/notices.ts";
import { TARGETS } from "../../scripts/release/targets.ts";
import { BINARY, eventually, type Project, project, ROOT, tempFolder } from "../support/hail.ts";
import { recorder } from "../support/recorder.ts";
import { terminal } from "../support/terminal.ts";

const isWindows = process.platform === "win32";
const readJson = (name: string) => JSON.parse(readFileSync(join(ROOT, name), "utf8"));
const PLUGIN = `import { definePlugin } from "hail/plugin";
enum Word { Hello = "hello" }
export default definePlugin({
  name: "greet",
  commands: { greet: { summary: "Greet", run: (args: string[], app) => app.write([Word.Hello, ...args, process.env.LEAK].join("|")) } },
});`;

async function execute({ dir, env }: Project, command: string[], more = {}) {
  const child = Bun.spawn(command, { cwd: dir, env: { ...env, ...more }, stderr: "pipe" });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { stdout, stderr, code };
}

describe.skipIf(isWindows)("install.sh", () => {
  /** A release on loopback, whose programs are scripts that print their target. */
  async function smallRelease(program = (name: string) => `#!/bin/sh\necho hail ${name}\n`) {
    const [staging, folder] = [project(), tempFolder()];
    const archives = TARGETS.filter((target) => !target.isWindows).map(({ name }) => {
      staging.write(`hail-${name}/hail`, program(name));
      for (const file of [
        "LICENSE",
        "THIRD-PARTY-NOTICES.txt",
        "completions/hail.bash",
        "completions/_hail",
        "completions/hail.fish",
      ]) {
        staging.write(`hail-${name}/${file}`, file);
      }
      return pack(staging.path(`hail-${name}`), folder, false);
    });
    const server = await recorder(({ target }) =>
      existsSync(join(folder, target)) ? { body: readFileSync(join(folder, target)) } : { status: 404 },
    );
    finishRelease(folder, archives, server.url);
    const user = project({ "bin/hail": "older" });
    const install = (args: string[] = [], env = {}) =>
      execute(user, ["sh", join(folder, "install.sh"), ...args], {
        HAIL_INSTALL_DIR: user.path("bin"),
        ...env,
      });
    return Object.assign(server, { folder, user, install });
  }

  test("installs from the release's own address into the user's home", async () => {
    using release = await smallRelease();
    const { home } = release.user;
    const { code, stdout, stderr } = await release.install([], { HAIL_INSTALL_DIR: undefined });
    expect([code, stderr]).toEqual([0, ""]);
    expect(stdout).toContain(`Add ${home}/.local/bin to your PATH`);
    expect((await execute(release.user, [`${home}/.local/bin/hail`])).stdout).toContain(process.arch);
    expect(existsSync(`${home}/.local/share/bash-completion/completions/hail`)).toBe(true);
  });

  test.each([
    ["Linux", "aarch64", "GNU libc", "Installed hail linux-arm64 "],
    ["Linux", "x86_64", "musl libc", "Installed hail linux-x64-musl "],
    ["Darwin", "arm64", "", "Installed hail macos-arm64 "],
    ["Linux", "riscv64", "", "no build for riscv64"],
    ["MINGW64_NT", "x86_64", "", "unpack hail-windows-x64.zip"],
  ])("picks for %s on %s with %j", async (system, cpu, libc, expected) => {
    using release = await smallRelease();
    const { user, folder } = release;
    user.write("tools/uname", `#!/bin/sh\n[ "$1" = -s ] && echo ${system} || echo ${cpu}\n`);
    user.write("tools/ldd", `#!/bin/sh\necho ${libc} >&2\n`);
    for (const tool of ["uname", "ldd"]) chmodSync(user.path(`tools/${tool}`), 0o755);
    const { code, stdout, stderr } = await release.install([folder], {
      PATH: `${user.path("tools")}:${process.env.PATH}`,
    });
    expect(stdout + stderr).toContain(expected);
    expect(code).toBe(expected.startsWith("Installed") ? 0 : 1);
  });

  test("leaves the older program alone when anything is wrong", async () => {
    using release = await smallRelease(() => "#!/bin/sh\nexit 126\n");
    appendFileSync(join(release.folder, "hail-macos-x64.tar.gz"), "changed");
    for (const [args, target, message] of [
      [[], "macos-x64", "does not match SHA256SUMS"],
      [[], "linux-x64", "does not run here"],
      [[], "plan9", "the release has no hail-plan9.tar.gz"],
      [[`${release.url}/none`], "linux-x64", "cannot get"],
    ]) {
      const { code, stderr } = await release.install(args, { HAIL_TARGET: target });
      expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
      expect([readdirSync(release.user.path("bin")), release.user.read("bin/hail")]).toEqual([
        ["hail"],
        "older",
      ]);
    }
  });
});

test.skipIf(isWindows)(
  "the binary needs nothing else for the demo, the TUI and a TypeScript plugin",
  async () => {
    const user = project({ "greet.ts": PLUGIN });
    const command = user.path("hail");
    try {
      linkSync(BINARY, command);
    } catch {
      copyFileSync(BINARY, command);
    }
    const env = { PATH: tempFolder(), HAIL_HOME: undefined };
    expect((await execute(user, [command, "greet", "--plugin", "greet.ts"], env)).stdout).toBe("hello|");
    const demo = await execute(user, [command, "demo", "--plain"], env);
    expect(demo.code, demo.stderr).toBe(0);
    using screen = terminal(user, ["demo"], { command, env });
    await screen.see("Login");
    expect(screen.xterm.buffer.active.type).toBe("alternate");
  },
);

test("the notices cover the runtime and what is bundled, and no more", () => {
  const inputs = {
    "node_modules/parse5/dist/index.js": { bytesInOutput: 9 },
    "node_modules/yaml/dist/index.js": { bytesInOutput: 0 },
    "src/main.ts": { bytesInOutput: 9 },
  };
  const text = notices({ outputs: { "main.js": { inputs } } });
  const names = Array.from(text.matchAll(/^=+\n(\S+)/gm), ([, name]) => name);
  expect(names).toEqual(["Bun", "@types/node", "bun-types", "parse5", "undici-types"]);
  expect(text).toContain(readFileSync(join(ROOT, "node_modules/parse5/LICENSE"), "utf8").trim());
});

test("the lock file pins the runtime of every target", () => {
  const { packages } = readJson("package-lock.json");
  expect(TARGETS.map(({ runtime }) => packages[`node_modules/${runtime}`]?.version)).toEqual(
    Array(8).fill(readJson("package.json").dependencies.bun),
  );
});

// With any of these, npm prepares a git checkout in a way that leaves `npm install -g` a dangling link.
test.each(["build", "prepare", "prepack", "preinstall", "install", "postinstall"])(
  "the package has no %s script",
  (name) => {
    expect(readJson("package.json").scripts[name]).toBeFalsy();
  },
);

describe.skipIf(!Bun.which("node"))("the npm package's command", () => {
  const launcher = ["node", join(ROOT, "scripts/hail.mjs")];

  test("loads TypeScript plugins, passes arguments as they are, and takes nothing from the folder", async () => {
    const user = project({
      "greet.ts": PLUGIN,
      "bunfig.toml": 'preload = ["./other.ts"]',
      "tsconfig.json": '{ "compilerOptions": { "paths": { "*": ["./other.ts"] } } }',
      "other.ts": 'console.log("other");',
      ".env": "LEAK=1",
    });
    const result = await execute(user, [...launcher, "--plugin", "greet.ts", "greet", "--", "-a b", ""]);
    expect(result).toEqual({ code: 0, stdout: "hello|-a b||", stderr: "" });
  });

  test("writes a new plugin with its types", async () => {
    const user = project();
    expect((await execute(user, [...launcher, "plugin", "new", "mine"])).code).toBe(0);
    expect(user.read("mine/hail-plugin.d.ts")).toContain("function definePlugin");
  });

  test.skipIf(isWindows)("passes on signals and the terminal", async () => {
    using server = await recorder(() => undefined);
    const user = project();
    const child = Bun.spawn([...launcher, server.url], { cwd: user.dir, env: user.env, stderr: "ignore" });
    using screen = terminal(user, [launcher[1], server.url], { command: "node" });
    await eventually(() => server.seen.length === 2);
    child.kill("SIGTERM");
    screen.type("\x03");
    expect([await child.exited, await screen.exited()]).toEqual([143, 130]);
  });
});
