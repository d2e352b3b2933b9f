import { join } from "node:path";
import { fs } from "../api/fs.ts";
import type { Warn } from "./database.ts";
import { SessionFile } from "./session-file.ts";
import type { StateStore } from "./state.ts";

/** Values of one kind, for one workspace and profile. */
export interface Shelf {
  all(): Map<string, unknown>;
  /** Undefined removes the key. */
  set(key: string, value: unknown): void;
}

/** A shelf that forgets, for hermetic runs. */
export function memoryShelf(): Shelf {
  const values = new Map<string, unknown>();
  return {
    all: () => values,
    set: (key, value) => (value === undefined ? values.delete(key) : values.set(key, value)),
  };
}

/** What a workspace keeps between runs: in the state folder, or in its own `.session.json` if it has one. */
export class Saved {
  private readonly session: SessionFile | undefined;
  private readonly scratches = new Map<string, Shelf>();

  constructor(
    private readonly root: string,
    private readonly state: StateStore,
    warn: Warn,
  ) {
    const path = join(root, ".session.json");
    // A link is not followed: a cloned repository could point it at any file of the user's.
    if (fs.lstatSync(path, { throwIfNoEntry: false })?.isFile()) this.session = new SessionFile(path, warn);
  }

  shelf(kind: "variables" | "cookies" | `cache:${string}`, profile: string | undefined): Shelf {
    if (this.session && (kind === "variables" || kind === "cookies"))
      return this.session.shelf(kind, profile);
    const name = `saved/${kind}/${profile ?? ""}`;
    return {
      all: () => this.state.all(this.root, name),
      set: (key, value) => this.state.set(this.root, name, key, value),
    };
  }

  /** A cache that lasts as long as the process, so that a hermetic test suite still logs in only once. */
  scratch(kind: `cache:${string}`, profile: string | undefined): Shelf {
    const name = `${kind}/${profile ?? ""}`;
    const shelf = this.scratches.get(name) ?? memoryShelf();
    this.scratches.set(name, shelf);
    return shelf;
  }

  get profile(): string | undefined {
    const name = this.session ? this.session.activeProfile : this.state.get(this.root, "choice", "profile");
    return typeof name === "string" ? name : undefined;
  }

  set profile(name: string | undefined) {
    if (this.session) this.session.activeProfile = name;
    else this.state.set(this.root, "choice", "profile", name);
  }

  /** Forgets values, cookies and cached tokens, for every profile. */
  clear(): void {
    this.session?.clear();
    this.state.clear(this.root, "saved/*");
  }
}
