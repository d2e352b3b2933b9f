import { extname, join, resolve } from "node:path";
import { didYouMean } from "../api/diagnostic.ts";
import { CancelledError, toHailError, UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import type { Command } from "../api/plugin.ts";
import { DEFAULTS } from "../builtins.ts";
import { pluginItems } from "../engine/trust-survey.ts";
import { Host } from "../host/host.ts";
import { readConfig, settingsFromEnvironment } from "../workspace/config.ts";
import { isFolder, Library } from "../workspace/library.ts";
import { type CoreApp, openApp, VERSION } from "./app.ts";
import { CORE_COMMANDS, type CoreCommand, coreCommand } from "./core-commands.ts";
import { flagsOf } from "./flags.ts";
import { parseArgs, peek } from "./parse-args.ts";
import { loadPluginsNow } from "./render.ts";
import { Session } from "./session.ts";

const URL_LIKE = /^([a-z][a-z\d+.-]*:\/\/|\{\{|\[|:[\d/]|localhost\b|[\w.-]+:\d|[\w-]+(\.[\w-]+)+([/?]|$))/i;

/** Runs one command line and returns its exit code. No failure gets out as a stack trace. */
export async function main(argv: string[]): Promise<number> {
  const session = new Session();
  try {
    const code = await start(session, argv);
    return session.signalCode ?? code;
  } catch (thrown) {
    const error = toHailError(thrown);
    if (!(error instanceof CancelledError)) await session.report(error);
    if (process.env.HAIL_DEBUG) console.error(error.cause ?? error);
    return session.signalCode ?? (session.stdout.isClosed ? 0 : error.exitCode);
  }
}

async function start(session: Session, argv: string[]): Promise<number> {
  const peeked = peek(argv, flagsOf(CORE_COMMANDS.run));
  const [word = "", topic] = peeked.args;
  if (word === "help") return start(session, topic ? [topic, "--help"] : ["--help"]);
  const host = await loadUserPlugins(session, peeked.plugins);
  const command = (await host.get("commands", word)) ?? coreCommand(word);
  if (command) return runCommand(session, host, argv, word, command);

  const path = new Library(host).find(word || ".");
  const isUrl =
    !path &&
    [word, /^[a-z][\w-]*$/i.test(word) ? (topic ?? "") : ""].some((text) => looksLikeUrl(text, host));
  if (!path && !isUrl) return runUnknown(session, host, argv, word);

  const { args, flags } = await parseArgs(argv, flagsOf(CORE_COMMANDS.run));
  session.reveal = flags.has("reveal");
  if (flags.has("version")) return print(session, `hail ${VERSION}\n`);
  if (flags.has("help")) return print(session, await (await import("./help.ts")).mainHelp(host));
  const app = await openApp(session, host, flags, path ?? ".");
  const { browse, runFile, runUrl } = await import("./commands/run.ts");
  if (!path) return runUrl(args, app);
  return isFolder(path) || extname(path).toLowerCase() === ".toml" ? browse(args, app) : runFile(args, app);
}

/** `api.toml` is a file that is missing, not a host. */
function looksLikeUrl(text: string, host: Host): boolean {
  return (
    URL_LIKE.test(text) && (/[:{]|\.\w+\//.test(text) || !host.extensions.has(extname(text).toLowerCase()))
  );
}

function print(session: Session, text: string): number {
  session.stdout.write(text);
  return 0;
}

async function loadUserPlugins(session: Session, fromFlags: string[]): Promise<Host> {
  const host = new Host();
  const { config: folder } = session.folders;
  const path = join(folder, "config.toml");
  const format = fs.existsSync(path) && (await host.get("formats", DEFAULTS.configFormat));
  const config = format ? readConfig(path, format, []) : {};
  const environment = settingsFromEnvironment();
  host.disable([config, environment].flatMap((each) => each.disable ?? []));
  host.addFolder(join(folder, "plugins"));
  host.add(
    (config.plugins ?? []).map((each) => resolve(folder, each)),
    "user",
  );
  host.add(fromFlags, "flag");
  for (const origin of ["user", "flag"] as const) {
    if (host.pending(origin).length === 0) continue;
    await host.load(origin, session.signal, environment.pluginTimeout ?? config.pluginTimeout);
  }
  return host;
}

async function runCommand(
  session: Session,
  host: Host,
  argv: string[],
  name: string,
  command: Command | CoreCommand,
): Promise<number> {
  const { args: all, flags } = await parseArgs(argv, flagsOf(command));
  const args = all.slice(1);
  session.reveal = flags.has("reveal");
  if (flags.has("version")) return print(session, `hail ${VERSION}\n`);
  if (flags.has("help")) return print(session, (await import("./help.ts")).commandHelp(name, command));
  const { usage = "" } = command;
  const most = usage.split(" ").length;
  if (coreCommand(name) === command && args.length > most && !usage.includes("…") && name !== "completion") {
    throw new UsageError(`unexpected argument "${args[most]}"`, {
      hint: `usage: hail ${name} ${command.usage}`,
    });
  }
  const app = await openApp(session, host, flags, command.target?.(args, flags) ?? ".");
  // The plugin that failed to load may be the one that this command needs. `plugin` reports them itself.
  if (name !== "plugin" && name !== "completion") app.services.host.assertHealthy();
  if (!coreCommand(name) && !(await app.plugins.get("commands", name))) {
    throw new UsageError(`the plugin behind "hail ${name}" is disabled`, {
      hint: "see disable in hail.toml",
    });
  }
  if (command.usesPlugins) {
    if ((await pluginItems(app.services)).every((item) => app.services.trust.has(item)))
      await loadPluginsNow(app);
    else
      session.warn({
        message: "the workspace's plugins are not trusted, so they were not loaded",
        hint: 'see "hail trust"',
      });
  }
  return (await command.run(args, app)) ?? 0;
}

/** The word may still be a command of one of the workspace's plugins. */
async function runUnknown(session: Session, host: Host, argv: string[], word: string): Promise<number> {
  host.assertHealthy();
  if (/[./\\]/.test(word)) throw new UsageError(`cannot open ${word}: no such file or folder`);
  const { flags } = await parseArgs(
    argv.filter((each) => each === "--trust"),
    flagsOf({}),
  );
  const app: CoreApp = await openApp(session, host, flags, ".");
  await loadPluginsNow(app);
  const command = await app.plugins.get("commands", word);
  if (command) return runCommand(session, app.services.host, argv, word, command);
  const known = [...Object.keys(CORE_COMMANDS), ...(await host.names("commands"))];
  throw new UsageError(`"${word}" is not a command, a file or a URL`, {
    hint: didYouMean(word, known) ?? "see hail --help",
  });
}
