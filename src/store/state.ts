import { join } from "node:path";
import { LazyDatabase, type Warn } from "./database.ts";

const MIGRATIONS = [
  `CREATE TABLE entries (
    workspace TEXT NOT NULL, kind TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL,
    PRIMARY KEY (workspace, kind, key)
  ) WITHOUT ROWID`,
];

/** Small JSON values by workspace, kind and key. Each write stands alone, so two runs lose nothing. */
export class StateStore {
  private readonly database: LazyDatabase;

  constructor(folder: string, warn: Warn) {
    const format = { label: "saved state", migrations: MIGRATIONS, durable: true };
    this.database = new LazyDatabase(join(folder, "state.db"), format, warn);
  }

  get(workspace: string, kind: string, key: string): unknown {
    const sql = "SELECT value FROM entries WHERE workspace = ? AND kind = ? AND key = ?";
    const text = this.database.read((db) => db.query(sql).values(workspace, kind, key)[0]?.[0]);
    return typeof text === "string" ? JSON.parse(text) : undefined;
  }

  all(workspace: string, kind: string): Map<string, unknown> {
    const sql = "SELECT key, value FROM entries WHERE workspace = ? AND kind = ?";
    const rows = this.database.read((db) => db.query(sql).values(workspace, kind)) ?? [];
    return new Map(rows.map(([key, value]) => [String(key), JSON.parse(String(value))]));
  }

  /** Undefined removes the key. */
  set(workspace: string, kind: string, key: string, value: unknown): void {
    this.database.write((db) =>
      value === undefined
        ? db.run("DELETE FROM entries WHERE workspace = ? AND kind = ? AND key = ?", [workspace, kind, key])
        : db.run("REPLACE INTO entries VALUES (?, ?, ?, ?)", [workspace, kind, key, JSON.stringify(value)]),
    );
  }

  /** Removes the kinds that match a GLOB pattern, and says how many entries went. */
  clear(workspace: string, kinds: string): number {
    const sql = "DELETE FROM entries WHERE workspace = ? AND kind GLOB ?";
    return this.database.read((db) => db.run(sql, [workspace, kinds]).changes) ?? 0;
  }

  workspaces(kind: string): string[] {
    const sql = "SELECT DISTINCT workspace FROM entries WHERE kind = ? ORDER BY 1";
    return (this.database.read((db) => db.query(sql).values(kind)) ?? []).map(([root]) => String(root));
  }
}
