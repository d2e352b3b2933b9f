import type { Database } from "bun:sqlite";
import { dirname } from "node:path";
import { codeOf, type Diagnostic, messageOf } from "../api/errors.ts";
import { fs } from "../api/fs.ts";

export type Warn = (warning: Diagnostic) => void;

export interface DatabaseFormat {
  /** For messages: `history`. */
  label: string;
  /** Step N takes the format from version N to N + 1. A released step never changes. */
  migrations: readonly string[];
  /** Waits for the disk on each write. Without it a write survives a kill, but not a power cut. */
  durable: boolean;
}

const BUSY_MS = 3000;

/** A SQLite file that is opened on first use. Its faults are warnings: they never stop a request. */
export class LazyDatabase {
  private database: Database | undefined;
  private unusable = false;
  /** Which file was opened, since another run may put a new one in its place. */
  private inode: number | undefined;

  constructor(
    private readonly path: string,
    private readonly format: DatabaseFormat,
    private readonly warn: Warn,
  ) {}

  /** Undefined when there is no file yet, or it cannot be used. */
  read<T>(action: (database: Database) => T): T | undefined {
    return this.database || !this.isAbsent() ? this.attempt(action, true) : undefined;
  }

  /** One transaction, so that a kill leaves all of it or none. */
  write<T>(action: (database: Database) => T): T | undefined {
    // Not `transaction()`, which prepares statements for every kind of transaction first.
    return this.attempt((database) => {
      database.run("BEGIN IMMEDIATE");
      try {
        const result = action(database);
        database.run("COMMIT");
        return result;
      } finally {
        if (database.inTransaction) database.run("ROLLBACK");
      }
    }, true);
  }

  private attempt<T>(action: (database: Database) => T, mayRecover: boolean): T | undefined {
    if (this.unusable) return undefined;
    try {
      this.database ??= this.open();
      return action(this.database);
    } catch (error) {
      this.database?.close();
      this.database = undefined;
      // Bytes that were overwritten inside a value get past SQLite, and then fail as JSON.
      const isDamaged = error instanceof SyntaxError || /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error) ?? "");
      if (mayRecover && (this.wasReplaced() || (isDamaged && this.setAside())))
        return this.attempt(action, false);
      // Trying a locked store again for each request would make every one of them wait.
      this.unusable = true;
      setTimeout(() => {
        this.unusable = false;
      }, 30_000).unref();
      this.warn({ message: `${this.format.label} is not available (${this.path}): ${messageOf(error)}` });
      return undefined;
    }
  }

  private open(): Database {
    if (!fs.existsSync(this.path)) {
      fs.mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
      // SQLite would create the file readable by all; its journal takes this mode too.
      fs.closeSync(fs.openSync(this.path, "a", 0o600));
    }
    this.inode = fs.statSync(this.path).ino;
    const sqlite: typeof import("bun:sqlite") = require("bun:sqlite");
    const database = new sqlite.Database(this.path, { strict: true });
    try {
      const { durable, migrations } = this.format;
      database.run(`PRAGMA busy_timeout = ${BUSY_MS}; PRAGMA secure_delete = ON`);
      database.run(`PRAGMA synchronous = ${durable ? "NORMAL" : "OFF"}`);
      const version = (): number => Number(database.query("PRAGMA user_version").values()[0]?.[0]);
      const migrate = (): void => {
        if (version() > migrations.length) throw new Error("a newer hail wrote it; upgrade hail");
        for (const step of migrations.slice(version())) database.run(step);
        database.run(`PRAGMA user_version = ${migrations.length}`);
      };
      if (version() !== migrations.length) database.transaction(migrate).immediate();
      return database;
    } catch (error) {
      database.close();
      throw error;
    }
  }

  /** A folder that may not be entered is a fault to report, not an empty store. */
  private isAbsent(): boolean {
    try {
      return !fs.statSync(this.path, { throwIfNoEntry: false });
    } catch (error) {
      return codeOf(error) === "ENOTDIR";
    }
  }

  private wasReplaced(): boolean {
    try {
      return this.inode !== undefined && fs.statSync(this.path).ino !== this.inode;
    } catch {
      return true;
    }
  }

  private setAside(): boolean {
    const aside = `${this.path}.damaged-${Date.now()}-${process.pid}`;
    try {
      fs.renameSync(this.path, aside);
    } catch (error) {
      return codeOf(error) === "ENOENT";
    }
    this.warn({ message: `${this.format.label} was damaged, and has been set aside as ${aside}` });
    return true;
  }
}
