import { type Diagnostic, UsageError } from "../api/errors.ts";
import type { Piece } from "../api/plugin.ts";
import { isSecretName } from "../api/secret-name.ts";
import type { VariableSpec } from "../api/spec.ts";
import { parseTemplate, type TemplateSyntax } from "../api/template.ts";
import { escapeFor, type Fragment, type Landing, textOf, type Value } from "./escape.ts";
import { GIVEN, SHELL, type Source } from "./sources.ts";

const MAX_DEPTH = 32;
const MAX_VALUE_MB = 32;
const MAX_TEXT_MB = 512;
const SYSTEM_NAMES =
  /^(USER|USERNAME|LOGNAME|HOME|HOST|HOSTNAME|PATH|PWD|SHELL|LANG|TERM|TZ|NAME|OS|TEMP|TMP|UID)$/;

/** What a scope needs from its surroundings. */
export interface ScopeServices {
  /** Asks the user. Undefined when nobody can be asked. */
  ask(
    name: string,
    definition: VariableSpec | undefined,
    initial: string | undefined,
    secret: boolean,
  ): Promise<string | undefined>;
  fromPlugins(name: string): Promise<string | undefined>;
  /** `text` is the command as the user must trust it. */
  runCommand(text: string, pieces: Piece[]): Promise<string>;
  secret(value: string): void;
  warn(warning: Diagnostic): void;
  replace?(variable: { name: string; value: string | undefined; secret: boolean }): string | undefined;
}

export interface Found {
  source: Source;
  definition: VariableSpec;
}

/** The definitions being expanded, outermost first. */
type Trail = readonly { name: string; source: Source }[];

/** The variables as one request sees them. Each is worked out once, and only if it is used. */
export class Scope {
  /** Names that were needed and that nothing defines. */
  readonly missing = new Set<string>();
  readonly used = new Set<string>();
  private readonly values = new Map<string, Value | undefined>();
  private ordered: readonly Source[] | undefined;
  private readonly outputs = new Map<string, string>();

  constructor(
    private readonly order: () => readonly Source[],
    private readonly services: ScopeServices,
  ) {}

  /** Many requests have no variables, so the sources are lined up only when one is needed. */
  get sources(): readonly Source[] {
    this.ordered ??= this.order();
    return this.ordered;
  }

  async fill(text: string, landing: Landing = "text"): Promise<string> {
    if (!text.includes("{{")) return text;
    return escapeFor(landing, await this.expand(text, { json: landing === "json" }, []));
  }

  /** For languages that do their own escaping. */
  async pieces(text: string, trail: Trail = []): Promise<Piece[]> {
    return (await this.expand(text, {}, trail)).map((fragment) => ({
      text: textOf([fragment]),
      isValue: typeof fragment !== "string" && !fragment.raw,
    }));
  }

  /** A value that may be absent: nobody is asked for it. */
  async get(name: string): Promise<string | undefined> {
    return (await this.resolve(name, [], true))?.text;
  }

  /** A value has changed, and others may be built on it. */
  forget(): void {
    for (const name of this.values.keys()) if (this.lookUp(name).length > 0) this.values.delete(name);
  }

  /** Every source that knows the name, the winner first. */
  lookUp(name: string): Found[] {
    const environment = name.startsWith("env.");
    const found: Found[] = [];
    for (const source of this.sources) {
      const definition =
        !environment || source.isEnvironment ? source.get(environment ? name.slice(4) : name) : undefined;
      if (definition) found.push({ source, definition });
    }
    return found;
  }

  isSecret(name: string, found = this.lookUp(name)): boolean {
    return (
      found.find(({ definition }) => definition.secret !== undefined)?.definition.secret ?? isSecretName(name)
    );
  }

  /** A command's pieces, and its text for trust. A raw value is code, so the text includes it. */
  async command(written: string, trail: Trail = []): Promise<{ text: string; pieces: Piece[] }> {
    const pieces = await this.pieces(written, trail);
    const hasRaw = parseTemplate(written).some(
      (part) => typeof part !== "string" && part.kind === "variable" && part.raw,
    );
    return { text: hasRaw ? pieces.map((piece) => piece.text).join("") : written, pieces };
  }

  private async expand(text: string, syntax: TemplateSyntax, trail: Trail): Promise<Fragment[]> {
    // An env file's value may be a password with braces in it, so there an unknown name stays as text.
    const optional = trail.at(-1)?.source.holds === "references";
    const fragments: Fragment[] = [];
    let size = 0;
    for (const part of parseTemplate(text, syntax)) {
      if (typeof part === "string") {
        fragments.push(part);
      } else if (part.kind === "command") {
        fragments.push({ text: await this.output(part.command, trail) });
      } else {
        const value = await this.resolve(part.name, trail, optional);
        if (!value && !optional) this.missing.add(part.name);
        size += value?.text.length ?? 0;
        if (size > MAX_TEXT_MB * 2 ** 20)
          throw new UsageError(`"${part.name}" takes a text past the limit of ${MAX_TEXT_MB} MB`);
        fragments.push(value ? { ...value, raw: part.raw } : part.source);
      }
    }
    return fragments;
  }

  private async output(written: string, trail: Trail): Promise<string> {
    const known = this.outputs.get(written);
    if (known !== undefined) return known;
    const missingBefore = this.missing.size;
    const { text, pieces } = await this.command(written, trail);
    const output =
      this.missing.size > missingBefore ? `$(${written})` : await this.services.runCommand(text, pieces);
    this.outputs.set(written, output);
    return output;
  }

  private async resolve(name: string, trail: Trail, optional: boolean): Promise<Value | undefined> {
    this.used.add(name);
    const reentered = trail.some((step) => step.name === name);
    if (!reentered && this.values.has(name)) return this.values.get(name);
    const found = this.lookUp(name);
    // `token = "{{token}}"` means the token of a lower source, where there is one.
    const usable = found.filter(
      ({ source }) => !trail.some((step) => step.name === name && step.source === source),
    );
    if (reentered && usable.length === 0) {
      const cycle = [
        ...trail.slice(trail.findIndex((step) => step.name === name)).map((step) => step.name),
        name,
      ];
      throw new UsageError(`variables form a cycle: ${cycle.join(" → ")}`, {
        position: found[0]?.definition.locate?.(),
        hint: "give one of them a value of its own",
      });
    }
    const secret = this.isSecret(name, found);
    let value = usable[0]
      ? await this.evaluate(name, usable[0], usable, trail, secret)
      : await this.fromElsewhere(name, optional, secret);
    if (value && secret) this.services.secret(value.text);
    const replacement = this.services.replace?.({ name, value: value?.text, secret });
    if (replacement !== undefined) value = { text: replacement };
    // Each `{{$uuid}}` is a new one.
    if (value && !reentered && !name.startsWith("$")) this.values.set(name, value);
    return value;
  }

  private async fromElsewhere(name: string, optional: boolean, secret: boolean): Promise<Value | undefined> {
    // Only a definition can run a command: `{{$(…)}}` must not reach the plugin that runs them.
    if (name.startsWith("$(")) return undefined;
    let text = name.startsWith("env.") ? undefined : await this.services.fromPlugins(name);
    if (!optional) text ??= await this.services.ask(name, undefined, undefined, secret);
    return text === undefined ? undefined : { text };
  }

  private async evaluate(
    name: string,
    winner: Found,
    all: Found[],
    trail: Trail,
    secret: boolean,
  ): Promise<Value> {
    const { source, definition } = winner;
    if (trail.length >= MAX_DEPTH) {
      const position = definition.locate?.();
      throw new UsageError(`"${name}" is past the limit of ${MAX_DEPTH} nested variables`, { position });
    }
    const hidden = all[1]?.source;
    if (source.label === SHELL && hidden && SYSTEM_NAMES.test(name)) {
      const message = `${name} is set by the system, which hides the ${name} in ${hidden.label}`;
      this.services.warn({ message, hint: `rename it, or pass -e ${name}=…` });
    }
    const decided = all.find((each) => each.definition.interactive !== undefined);
    const interactive = source.label !== GIVEN && decided?.definition.interactive === true && decided;
    let value = await this.evaluateText(name, definition.value, source, trail);
    if (interactive) {
      const answer = await this.services.ask(name, interactive.definition, value.text, secret);
      value = answer === undefined ? value : { text: answer };
    }
    const choices = (interactive || source.label === GIVEN) && all.find((each) => each.definition.options);
    if (!choices) return value;
    const { options = [], aliases = {} } = choices.definition;
    const option =
      options[Object.hasOwn(aliases, value.text) ? (aliases[value.text] ?? -1) : options.indexOf(value.text)];
    return option === undefined ? value : this.evaluateText(name, option, choices.source, trail);
  }

  private async evaluateText(name: string, text: string, source: Source, trail: Trail): Promise<Value> {
    if (source.holds === "data") return { text };
    const all = await this.expand(text, { commands: source.holds === "definitions" }, [
      ...trail,
      { name, source },
    ]);
    const parts = all.filter((part) => textOf([part]) !== "");
    const whole = textOf(parts);
    if (whole.length <= MAX_VALUE_MB * 2 ** 20) return { text: whole, parts };
    throw new UsageError(`"${name}" grows past the limit of ${MAX_VALUE_MB} MB for a variable`);
  }
}
