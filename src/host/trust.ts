import { isAbsolute, relative, sep } from "node:path";
import type { Prompt } from "../api/context.ts";
import { displayPath } from "../api/diagnostic.ts";
import { UsageError } from "../api/errors.ts";
import type { StateStore } from "../store/state.ts";

/** One thing that a workspace may do only with the user's consent. */
export interface TrustItem {
  kind: "command" | "plugin" | "editor" | "file";
  /** Exactly what would run or be sent. */
  text: string;
  /** Changes when a plugin's code does. */
  fingerprint?: string;
}

const VERBS = { command: "run", plugin: "load plugin", editor: "open editor", file: "read and send" };

export function describeTrust({ kind, text }: TrustItem): string {
  return `${VERBS[kind]}: ${text}`;
}

/** Decides what one workspace may do. Consent is for exact texts, so a change asks again. */
export class Trust {
  private readonly granted = new Set<string>();
  private asking: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly root: string,
    private readonly state: StateStore,
    /** `--trust` or `HAIL_TRUST=1`: everything, for this run only. */
    private readonly blanket: boolean,
  ) {}

  has(item: TrustItem): boolean {
    if (this.blanket) return true;
    const key = keyOf(item);
    if (this.state.get(this.root, "trust", key) !== undefined) this.granted.add(key);
    return this.granted.has(key);
  }

  grant(items: readonly TrustItem[]): void {
    for (const item of items) {
      this.granted.add(keyOf(item));
      this.state.set(this.root, "trust", keyOf(item), { kind: item.kind, text: item.text });
    }
  }

  /** Throws unless all are trusted. The one question also covers `related`, so that it is not asked again. */
  async require(
    items: readonly TrustItem[],
    prompt: Prompt | undefined,
    related: () => Promise<TrustItem[]> = async () => [],
  ): Promise<void> {
    if (items.every((item) => this.has(item))) return;
    const turn = this.asking.then(async () => {
      if (items.every((item) => this.has(item))) return;
      const all = new Map([...items, ...(await related())].map((item) => [keyOf(item), item]));
      const wanted = [...all.values()].filter((item) => !this.has(item));
      const details = wanted.map(describeTrust);
      const message = `Trust ${displayPath(this.root) === "." ? this.root : displayPath(this.root)} to do this?`;
      if ((await prompt?.({ kind: "confirm", message, details })) === "yes") return this.grant(wanted);
      throw new UsageError(`the workspace ${this.root} is not trusted`, {
        hint: [
          "it wants to:",
          ...details.map((line) => `  ${line}`),
          'review and allow this with "hail trust", or for one run with --trust or HAIL_TRUST=1',
        ].join("\n"),
      });
    });
    this.asking = turn.catch(() => {});
    await turn;
  }
}

function keyOf({ kind, text, fingerprint }: TrustItem): string {
  return Bun.CryptoHasher.hash("sha256", JSON.stringify([kind, text, fingerprint]), "hex");
}

/** Both paths must be real: with their symbolic links resolved. */
export function isInside(root: string, path: string): boolean {
  const way = relative(root, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}
