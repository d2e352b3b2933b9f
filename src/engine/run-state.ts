import type { RunOptions } from "../api/app.ts";
import type { Prompt } from "../api/context.ts";
import type { Exchange, RunEvent } from "../api/events.ts";
import type { Collection, RequestSpec } from "../api/spec.ts";
import type { TrustItem } from "../host/trust.ts";
import { CookieJar } from "../http/cookie-jar.ts";
import { memoryShelf, type Saved, type Shelf } from "../store/saved.ts";
import { Channel } from "./channel.ts";
import type { Services } from "./services.ts";
import { surveyTrust } from "./trust-survey.ts";

/** What the requests of one run share. */
export class RunState {
  readonly channel = new Channel<RunEvent>();
  readonly profile: string | undefined;
  readonly dryRun: boolean;
  readonly prompt: Prompt | undefined;
  /** `-e`, and answers to prompts. */
  readonly given: Map<string, string>;
  /** The answers alone, which are never stored. */
  readonly answers = new Set<string>();
  readonly extracted = new Map<string, string>();
  readonly cookies: CookieJar;
  /** The requests that will run. */
  planned: readonly RequestSpec[] = [];
  /** Runs another request on behalf of a plugin. Outside a run there is none to be had. */
  exchangeOf: (from: RequestSpec, name: string) => Promise<Exchange | undefined> = async () => undefined;
  private readonly said = new Set<string>();
  private saved: Map<string, unknown> | undefined;
  private collections: Promise<Collection[]> | undefined;

  constructor(
    readonly services: Services,
    readonly options: RunOptions,
    readonly signal: AbortSignal,
  ) {
    this.profile = options.profile ?? services.profile;
    this.dryRun = services.flags.has("dry-run");
    this.given = new Map([...services.given, ...Object.entries(options.variables ?? {})]);
    this.cookies = new CookieJar(this.shelf("cookies"));
    const ask = options.prompt ?? services.prompt;
    // What was said before a question must be on the screen when it is asked.
    this.prompt =
      ask && (async (question) => Promise.resolve(this.channel.drained()).then(() => ask(question)));
  }

  emit(event: RunEvent): Promise<void> | undefined {
    return this.channel.push(event);
  }

  /** True the first time that it is asked about a text. */
  isNews(text: string): boolean {
    return !this.said.has(text) && Boolean(this.said.add(text));
  }

  shelf(kind: Parameters<Saved["shelf"]>[0]): Shelf {
    const { saved } = this.services;
    if (!this.options.hermetic) return saved.shelf(kind, this.profile);
    return kind === "variables" || kind === "cookies" ? memoryShelf() : saved.scratch(kind, this.profile);
  }

  get savedValues(): Map<string, unknown> {
    this.saved ??= this.shelf("variables").all();
    return this.saved;
  }

  setVariable(name: string, value: string): void {
    this.extracted.set(name, value);
    if (!this.dryRun && !this.options.hermetic) this.shelf("variables").set(name, value);
  }

  isExtracted(name: string): boolean {
    return this.planned.some((spec) => spec.extract?.[name] !== undefined);
  }

  /** True for a missing name that is left as written. A dry run has no responses to take values from. */
  keepsMissing(name: string): boolean {
    return this.services.flags.has("keep-missing") || (this.dryRun && this.isExtracted(name));
  }

  requireTrust(items: readonly TrustItem[]): Promise<void> {
    return this.services.trust.require(items, this.prompt, () => surveyTrust(this.services, this.planned));
  }

  /** For hints only. */
  allCollections(): Promise<Collection[]> {
    const { library, workspace } = this.services;
    this.collections ??=
      this.planned.some((spec) => spec.file) && workspace.isWorthSearching
        ? library.list(workspace.root)
        : Promise.resolve([]);
    return this.collections;
  }
}
