import { isAbsolute, join, resolve } from "node:path";
import type { PreviewOptions } from "../api/app.ts";
import type { Context } from "../api/context.ts";
import { type Diagnostic, UsageError } from "../api/errors.ts";
import type { Exchange, RunEvent } from "../api/events.ts";
import { fs } from "../api/fs.ts";
import type { Piece } from "../api/plugin.ts";
import type { ConnectionSettings, Request } from "../api/request.ts";
import type { FileRef, RequestSpec, VariableSpec } from "../api/spec.ts";
import { parseTemplate } from "../api/template.ts";
import { dispatch, type Supervision } from "../host/dispatch.ts";
import { DEFAULT_PLUGIN_TIMEOUT, type Entry } from "../host/host.ts";
import { blame } from "../host/plugin-error.ts";
import { isInside, type TrustItem } from "../host/trust.ts";
import { homeFolder } from "../store/folders.ts";
import { Scope } from "../variables/scope.ts";
import { GIVEN, orderSources, type Source } from "../variables/sources.ts";
import type { Profiles } from "../workspace/profiles.ts";
import type { Auth, BuildTools } from "./build-request.ts";
import { createContext } from "./context.ts";
import { effectiveSpec, profilesFor } from "./effective.ts";
import type { RunState } from "./run-state.ts";
import type { Services } from "./services.ts";

/** One request on its way through a run, or being previewed: its variables, and its dealings with plugins. */
export class Call {
  readonly services: Services;
  readonly spec: RequestSpec;
  readonly scope: Scope;
  readonly exchange: Exchange;
  readonly onEnd: { entry: Entry; callback(exchange: Exchange): unknown }[] = [];
  /** In a preview: what sending it would need trust for, and the interactive variables that it would ask for. */
  readonly wanted: TrustItem[] = [];
  readonly unanswered: string[] = [];
  /** In a preview: a plugin would run another request for it. */
  refersToOthers = false;
  /** The request's settings once it is built, for side requests. */
  connection: ConnectionSettings;
  /** The request as it was before auth, once it has been answered. */
  answered: { request: Request; auth: Auth | undefined } | undefined;
  /** How many things hail is doing for a plugin just now. */
  waiting = 0;
  private readonly contexts = new Map<Entry, Context>();

  static async open(
    run: RunState,
    written: RequestSpec,
    requested: boolean,
    preview?: PreviewOptions,
  ): Promise<Call> {
    const { services, profile } = run;
    const profiles = await profilesFor(services, written);
    const spec = effectiveSpec(
      services,
      written,
      profiles.get(profile ?? ""),
      await services.overrides(),
      requested,
    );
    return new Call(run, spec, profiles, requested, preview);
  }

  private constructor(
    readonly run: RunState,
    spec: RequestSpec,
    profiles: Profiles,
    requested: boolean,
    readonly preview?: PreviewOptions,
  ) {
    const { services, profile, given, extracted, options } = run;
    this.services = services;
    this.spec = spec;
    const { proxy, timeout, tls } = spec;
    this.connection = { proxy, timeout, tls: { insecureSkipVerify: tls?.insecureSkipVerify } };
    this.exchange = {
      spec,
      requested,
      profile,
      startedAt: Date.now(),
      truncated: false,
      size: 0,
      duration: 0,
      checks: [],
      outcome: "running",
      plugins: [],
    };
    const sources = (): Source[] =>
      orderSources({
        workspace: services.workspace,
        envFiles: services.flags.all("env-file"),
        definitions: options.definitions,
        saved: () => run.savedValues,
        profiles,
        profile,
        spec,
        given,
        extracted,
      });
    this.scope = new Scope(sources, {
      ask: (...question) => this.ask(...question),
      fromPlugins: (name) => this.fromPlugins(name),
      runCommand: (text, pieces) => this.runCommand(text, pieces),
      secret: (value) => services.secrets.add(value),
      warn: (warning) => this.warn(warning),
      replace: preview?.replace,
    });
  }

  get tools(): BuildTools {
    return {
      fill: (text, landing) => this.scope.fill(text, landing),
      path: (ref) => this.path(ref),
      file: (ref) => this.file(ref),
    };
  }

  emit(event: RunEvent): Promise<void> | undefined {
    return this.preview ? undefined : this.run.emit(event);
  }

  warn(warning: Diagnostic): void {
    if (!this.preview && this.run.isNews(warning.message))
      this.emit({ type: "warning", exchange: this.exchange, warning });
  }

  /** Runs a plugin's hook with a context of its own. */
  async dispatch<T>(
    entry: Entry,
    hook: string,
    call: (context: Context) => T | Promise<T>,
    command?: Piece[],
  ): Promise<T> {
    const context = this.contextFor(entry, command);
    let result: T;
    try {
      // Only a user's plugin is supervised.
      result = await (entry.path
        ? dispatch(entry, hook, () => call(context), this.supervision)
        : call(context));
    } catch (error) {
      throw blame(entry, hook, error);
    }
    const label = `${entry.name} (${hook})`;
    const touched = hook !== "variableSource" || result !== undefined;
    if (touched && !this.exchange.plugins.includes(label)) this.exchange.plugins.push(label);
    return result;
  }

  private get supervision(): Supervision {
    return {
      signal: this.run.signal,
      seconds: this.services.settings.pluginTimeout ?? DEFAULT_PLUGIN_TIMEOUT,
      isWaiting: () => this.waiting > 0 || this.exchange.response?.isReading === true,
    };
  }

  private contextFor(entry: Entry, command: Piece[] | undefined): Context {
    const context = this.contexts.getOrInsertComputed(entry, () => createContext(this, entry));
    return command ? { ...context, command } : context;
  }

  /** Time spent here does not count against the plugin that asked. */
  async waitFor<T>(work: Promise<T>): Promise<T> {
    this.waiting++;
    try {
      return await work;
    } finally {
      this.waiting--;
    }
  }

  noteSecrets(request: Request): void {
    const { secrets } = this.services;
    secrets.learnHeaders(request.headers);
    secrets.learnFields(request.target);
    const inMemory = (request.body ?? []).filter((part) => part instanceof Uint8Array);
    if (inMemory.length > 0) secrets.learnFields(Buffer.concat(inMemory).toString("utf8", 0, 2 ** 20));
  }

  /** True when it may go ahead. A preview only notes what it would need. */
  async approve(item: TrustItem): Promise<boolean> {
    if (this.preview) this.wanted.push(item);
    else await this.waitFor(this.run.requireTrust([item]));
    return !this.preview;
  }

  async path({ path, folder, typed }: FileRef): Promise<string> {
    const filled = typed ? path : await this.scope.fill(path);
    return /^~[/\\]/.test(filled) ? join(homeFolder(), filled.slice(2)) : resolve(folder, filled);
  }

  /** A file whose content will be sent. Its real place decides, so a link cannot smuggle one in. */
  async file(ref: FileRef): Promise<{ path: string; readable: boolean }> {
    const path = await this.path(ref);
    if (!fs.existsSync(path)) return { path, readable: !this.preview && this.scope.missing.size === 0 };
    const real = fs.realpathSync(path);
    if (ref.typed || this.isFromFlag(ref.path) || isInside(this.services.workspace.root, real))
      return { path, readable: true };
    const item: TrustItem = { kind: "file", text: real };
    return { path, readable: this.services.trust.has(item) || (await this.approve(item)) };
  }

  /** `bodyFile = "{{file}}"` with `-e file=/any/path`: the user chose that file. */
  private isFromFlag(template: string): boolean {
    const [only, ...others] = parseTemplate(template);
    if (others.length > 0 || typeof only !== "object" || only.kind !== "variable") return false;
    const [winner, ...hidden] = this.scope.lookUp(only.name);
    const isAlias = hidden.some(({ definition }) => definition.options);
    return winner?.source.label === GIVEN && !isAlias && isAbsolute(this.services.given.get(only.name) ?? "");
  }

  private async ask(
    name: string,
    definition: VariableSpec | undefined,
    initial: string | undefined,
    secret: boolean,
  ): Promise<string | undefined> {
    const { run } = this;
    if (this.preview && definition) this.unanswered.push(name);
    if (this.preview || (!definition && run.keepsMissing(name))) return undefined;
    if (!run.prompt) {
      if (!definition) return undefined;
      throw unansweredError([name], definition);
    }
    const message = definition?.description ? `${name} (${definition.description})` : name;
    const answer = await this.waitFor(
      run.prompt(
        definition?.options
          ? { kind: "select", message, choices: definition.options, initial }
          : { kind: "text", message, initial, secret },
      ),
    );
    run.given.set(name, answer);
    run.answers.add(answer);
    return answer;
  }

  private async fromPlugins(name: string, command?: Piece[]): Promise<string | undefined> {
    const entries = await this.services.host.hooks("variableSource", (builtin) =>
      builtin.variableSource?.(name),
    );
    for (const entry of entries) {
      const value = await this.dispatch(
        entry,
        "variableSource",
        (context) => entry.plugin?.variableSource?.(name, context),
        command,
      );
      if (value !== undefined && value !== null) return String(value);
    }
    return undefined;
  }

  private async runCommand(text: string, pieces: Piece[]): Promise<string> {
    const written = `$(${text})`;
    if (!(await this.approve({ kind: "command", text }))) return written;
    const output = await this.fromPlugins(written, pieces);
    if (output !== undefined) return output;
    throw new UsageError(`no plugin can run ${written}`, { hint: 'take "shell" out of the disable setting' });
  }
}

export function unansweredError(names: string[], definition?: VariableSpec): UsageError {
  return new UsageError(`there is no terminal to ask for the interactive variable ${names.join(", ")}`, {
    position: definition?.locate?.(),
    hint: `pass ${names.map((name) => `-e ${name}=…`).join(" ")}`,
  });
}
