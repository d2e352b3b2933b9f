import { dirname, resolve } from "node:path";
import pkg from "../../package.json" with { type: "json" };
import type {
  App,
  Flags,
  Preview,
  PreviewOptions,
  RunOptions,
  Secrets,
  Settings,
  VariableReport,
} from "../api/app.ts";
import type { Prompt } from "../api/context.ts";
import { displayPath } from "../api/diagnostic.ts";
import { type Diagnostic, UsageError } from "../api/errors.ts";
import type { RunEvent } from "../api/events.ts";
import type { RequestInit } from "../api/request.ts";
import type { Response } from "../api/response.ts";
import type { Collection, ModelTable, RequestSpec, Table } from "../api/spec.ts";
import { planSteps } from "../engine/plan.ts";
import { previewRequest, reportVariables } from "../engine/preview.ts";
import { runRequests } from "../engine/run.ts";
import { sendBare } from "../engine/send.ts";
import type { Services } from "../engine/services.ts";
import { surveyTrust } from "../engine/trust-survey.ts";
import type { Host } from "../host/host.ts";
import { Trust } from "../host/trust.ts";
import { HistoryStore } from "../store/history.ts";
import { Saved } from "../store/saved.ts";
import { createRequest } from "../workspace/collection.ts";
import { Library, pickRequest } from "../workspace/library.ts";
import { Workspace } from "../workspace/workspace.ts";
import { givenVariables, readOverrides } from "./overrides.ts";
import { printData } from "./print-data.ts";
import { render } from "./render.ts";
import type { Session } from "./session.ts";

export const VERSION: string = pkg.version;

const REVEALED: Secrets = { add: () => {}, mask: (text) => text, maskHeaders: (headers) => [...headers] };

/** The public `App`, plus the engine's services, which only the core's own commands see. */
export type CoreApp = App & { readonly services: Services; readonly session: Session };

/** Opens the workspace of a file or folder. `base` has the user's plugins, and none of any workspace. */
export async function openApp(session: Session, base: Host, flags: Flags, path: string): Promise<CoreApp> {
  const host = base.fork();
  const library = new Library(host);
  const workspace = new Workspace(library.find(path) ?? path, session.folders.config, host, session.warn);
  const { root } = workspace;
  const saved = new Saved(root, session.state, session.warn);
  let chosen: { name: string | undefined } | undefined;
  let overrides: ReturnType<Services["overrides"]> | undefined;
  let settings: Settings = {};

  const activeProfile = (): string | undefined => {
    const asked = flags.get("profile") ?? process.env.HAIL_PROFILE;
    if (asked) return asked;
    const known = workspace.profileNames;
    const remembered = known.length > 0 ? saved.profile : undefined;
    const stillThere = remembered !== undefined && known.includes(remembered);
    return stillThere ? remembered : (workspace.settings.profile ?? workspace.firstProfile);
  };
  const services: Services = {
    version: VERSION,
    workspace,
    library,
    host,
    saved,
    flags,
    trust: new Trust(
      root,
      session.state,
      flags.has("trust") || /^(1|true)$/i.test(process.env.HAIL_TRUST ?? ""),
    ),
    history: new HistoryStore(session.folders.state, root, session.warn),
    secrets: session.secrets,
    transport: session.transport,
    get signal() {
      return session.signal;
    },
    prompt: session.prompt,
    given: givenVariables(flags),
    get settings() {
      return settings;
    },
    get profile() {
      chosen ??= { name: activeProfile() };
      return chosen.name;
    },
    overrides() {
      overrides ??= readOverrides(flags);
      return overrides;
    },
  };

  const app: CoreApp = {
    services,
    session,
    version: VERSION,
    flags,
    plugins: host,
    secrets: flags.has("reveal") ? REVEALED : session.secrets,
    history: services.history,
    get signal(): AbortSignal {
      return session.signal;
    },
    stdout: session.stdout,
    stderr: session.stderr,
    folders: session.folders,
    prompt: session.prompt,
    root,
    target: workspace.target,
    selection: [],
    events: (async function* (): AsyncGenerator<RunEvent> {})(),
    get settings(): Settings {
      return settings;
    },
    get profile(): string | undefined {
      return services.profile;
    },
    get profiles(): string[] {
      return workspace.profileNames;
    },
    get models(): ModelTable | undefined {
      return workspace.config.models;
    },

    write: (data) => session.stdout.write(data),
    print: (data) => printData(app, data),
    report: (problem, severity) => session.report(problem, severity),
    onWarning(listener: (warning: Diagnostic) => void): void {
      session.onWarning = listener;
    },
    async list(where = workspace.target): Promise<Collection[]> {
      const found = library.find(where);
      if (!found) throw new UsageError(`cannot open ${displayPath(where)}: no such file or folder`);
      const collections = await library.list(found);
      // An editor's environments may lie beside any of the files.
      for (const folder of new Set(collections.map(({ file }) => dirname(file))))
        await workspace.profilesIn(folder);
      return collections;
    },
    async select(file: string, names: string[] = []): Promise<RequestSpec[]> {
      const collections = await app.list(file);
      const requests = collections.flatMap((collection) => collection.requests);
      const broken = collections.flatMap((collection) => collection.error ?? []);
      if (broken[0] && (requests.length === 0 || names.length === 0)) throw broken[0];
      broken.forEach(session.warn);
      const picked = names.length === 0 ? requests : names.map((name) => pickRequest(requests, name, file));
      const isPicked = new Set<RequestSpec | undefined>(picked);
      for (const { warnings, requests: own } of collections) {
        warnings
          .filter(({ request }) => request === undefined || isPicked.has(own[request]))
          .forEach(session.warn);
      }
      return picked;
    },
    createRequest: (keys: Table, from?: RequestSpec): RequestSpec => createRequest(keys, from),
    plan: async (specs) => (await planSteps(services, specs, services.profile)).map((step) => step.spec),
    run: (specs: RequestSpec[], options?: RunOptions): AsyncIterable<RunEvent> =>
      runRequests(services, specs, options),
    async send(init: RequestInit): Promise<Response> {
      const {
        tls,
        proxy = settings.proxy,
        timeout = settings.timeout,
        headers = [],
      } = (await services.overrides()) ?? {};
      const connection = {
        tls: { insecureSkipVerify: tls?.insecureSkipVerify },
        proxy,
        timeout,
        ...init.connection,
      };
      return sendBare(
        services,
        { ...init, headers: [...(init.headers ?? []), ...headers], connection },
        session.signal,
      );
    },
    preview: (spec: RequestSpec, options?: PreviewOptions): Promise<Preview> =>
      previewRequest(services, spec, options),
    variables: (specs, options): Promise<VariableReport[]> => reportVariables(services, specs, options),
    save: (name, value) => saved.shelf("variables", services.profile).set(name, value),
    forget: () => saved.clear(),
    useProfile(name: string | undefined): void {
      workspace.assertProfile(name);
      chosen = { name };
      saved.profile = name;
    },
    async reload(): Promise<void> {
      await workspace.load();
      host.disable(workspace.settings.disable ?? []);
      host.add(
        (workspace.config.plugins ?? []).map((each) => resolve(root, each)),
        "workspace",
      );
      const fromProfile = process.env.HAIL_OUTPUT
        ? undefined
        : (await workspace.profilesIn(workspace.folder)).get(services.profile ?? "")?.output;
      const mode = flags.has("tui") ? "tui" : flags.has("plain") ? "plain" : workspace.settings.mode;
      const output = (flags.get("output") as Settings["output"]) ?? fromProfile ?? workspace.settings.output;
      // A cloned repository must not be able to make a harmless key send a request or grant trust.
      settings = { ...workspace.settings, mode, output, keys: workspace.userConfig.keys };
    },
    async editor(prompt: Prompt | undefined = session.prompt): Promise<string | undefined> {
      const { env } = process;
      const own = workspace.config.editor;
      if (env.HAIL_EDITOR || !own)
        return env.HAIL_EDITOR || workspace.userConfig.editor || env.VISUAL || env.EDITOR || undefined;
      await services.trust.require([{ kind: "editor", text: own }], prompt, () => surveyTrust(services, []));
      return own;
    },
    open: (other) => openApp(session, base, flags, other),
    render: (selection = [], options = {}) => render(app, selection, options),
  };
  await app.reload();
  return app;
}
