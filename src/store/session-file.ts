import { AtomicFile } from "../api/atomic-file.ts";
import { displayPath } from "../api/diagnostic.ts";
import { codeOf, messageOf } from "../api/errors.ts";
import { isTable, parseJson, stringifyJson } from "../api/exact-json.ts";
import { fs } from "../api/fs.ts";
import { SourceFile } from "../api/source-file.ts";
import type { Table } from "../api/spec.ts";
import type { Warn } from "./database.ts";
import type { Shelf } from "./saved.ts";

const VERSION = 1;
const KINDS = ["variables", "cookies"] as const;
const STALE_LOCK_MS = 2000;

/**
 * restcli's `.session.json`. Its top-level `variables` belong to `activeProfile`, or to every profile
 * when there is none. Other profiles' values go under `hailProfiles`. Unknown keys are kept.
 */
export class SessionFile {
  constructor(
    private readonly path: string,
    private readonly warn: Warn,
  ) {}

  shelf(kind: (typeof KINDS)[number], profile: string | undefined): Shelf {
    return {
      all: () => new Map(Object.entries(child(section(this.read() ?? {}, profile), kind))),
      set: (key, value) =>
        this.change((data) => {
          const values = child(section(data, profile), kind);
          if (value === undefined) delete values[key];
          else values[key] = value;
        }),
    };
  }

  get activeProfile(): string | undefined {
    const name = this.read()?.activeProfile;
    return typeof name === "string" && name ? name : undefined;
  }

  set activeProfile(name: string | undefined) {
    this.change((data) => {
      const old = typeof data.activeProfile === "string" ? data.activeProfile : "";
      if (old && old !== name) {
        const others = child(data, "hailProfiles");
        others[old] = Object.fromEntries(KINDS.map((kind) => [kind, data[kind]]));
        for (const kind of KINDS) data[kind] = child(child(others, name ?? ""), kind);
        delete others[name ?? ""];
      }
      data.activeProfile = name;
    });
  }

  clear(): void {
    this.change((data) =>
      Object.assign(data, { variables: {}, cookies: undefined, hailProfiles: undefined }),
    );
  }

  private read(): Table | undefined {
    try {
      const data = parseJson(SourceFile.read(this.path).text.trim() || "{}");
      if (!isTable(data)) throw new Error("it is not an object");
      if (Number(data.hailVersion) > VERSION) throw new Error("a newer hail wrote it");
      return data;
    } catch (error) {
      this.warn({ message: `${displayPath(this.path)} is left alone and not used: ${messageOf(error)}` });
      return undefined;
    }
  }

  private change(edit: (data: Table) => unknown): void {
    try {
      this.locked(() => {
        const data = this.read();
        if (!data) return;
        edit(data);
        AtomicFile.write(this.path, `${stringifyJson({ ...data, hailVersion: VERSION }, 2)}\n`);
        fs.chmodSync(this.path, 0o600);
      });
    } catch (error) {
      this.warn({ message: `${displayPath(this.path)} was not updated: ${messageOf(error)}` });
    }
  }

  /** Two runs that read, changed and wrote at once would each lose the other's value. */
  private locked(action: () => void): void {
    const lock = `${this.path}.lock`;
    for (;;) {
      try {
        fs.mkdirSync(lock);
        break;
      } catch (error) {
        if (codeOf(error) !== "EEXIST") throw error;
        const taken = fs.lstatSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
        if (Math.abs(Date.now() - taken) > STALE_LOCK_MS) fs.rmdirSync(lock);
        else Bun.sleepSync(2);
      }
    }
    try {
      action();
    } finally {
      fs.rmdirSync(lock);
    }
  }
}

function section(data: Table, profile: string | undefined): Table {
  if (!data.activeProfile || data.activeProfile === profile) return data;
  return child(child(data, "hailProfiles"), profile ?? "");
}

/** The table at `key`, made if need be. It has no prototype, as its keys are the user's. */
function child(parent: Table, key: string): Table {
  const found = Object.hasOwn(parent, key) ? parent[key] : undefined;
  const table: Table = Object.setPrototypeOf(isTable(found) ? found : {}, null);
  parent[key] = table;
  return table;
}
