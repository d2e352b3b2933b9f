import { join } from "node:path";
import type { History, HistoryEntry, HistoryRecord } from "../api/app.ts";
import { Content } from "../api/content.ts";
import { HeaderList, type Pair } from "../api/header-list.ts";
import { LazyDatabase, type Warn } from "./database.ts";

export const MAX_BODY_BYTES = 5 * 2 ** 20;
const MAX_RUNS = 100;

// Bodies have their own table, so that listing runs never pages through them.
const MIGRATIONS = [
  `CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT, workspace TEXT NOT NULL, file TEXT NOT NULL, name TEXT NOT NULL,
    summary TEXT NOT NULL
  );
  CREATE INDEX runs_by_request ON runs (workspace, file, name, id);
  CREATE TABLE details (id INTEGER PRIMARY KEY, head TEXT NOT NULL, request BLOB NOT NULL, response BLOB NOT NULL);
  CREATE TRIGGER forget AFTER DELETE ON runs BEGIN DELETE FROM details WHERE id = old.id; END`,
];

type Filter = { file?: string; name?: string; limit?: number };
type Row = { id: number; file: string; name: string; summary: string };
type Head = Omit<HistoryRecord, keyof HistoryEntry | "request" | "body"> & {
  requestHeaders: Pair[];
  contentType: string;
};

const MATCH = "workspace = ?1 AND (?2 IS NULL OR file = ?2) AND (?3 IS NULL OR name = ?3)";

/** One workspace's past runs. What it is given must already be masked. */
export class HistoryStore implements History {
  private readonly database: LazyDatabase;

  constructor(
    folder: string,
    private readonly workspace: string,
    warn: Warn,
  ) {
    const format = { label: "history", migrations: MIGRATIONS, durable: false };
    this.database = new LazyDatabase(join(folder, "history.db"), format, warn);
  }

  add(record: Omit<HistoryRecord, "id">): void {
    const {
      file = "",
      name,
      time,
      profile,
      method,
      url,
      status,
      duration,
      size,
      outcome,
      ...details
    } = record;
    const { request, body, ...rest } = details;
    const summary = JSON.stringify({ time, profile, method, url, status, duration, size, outcome });
    const head: Head = { ...rest, requestHeaders: request.headers, contentType: body.contentType };
    const key = [this.workspace, file, name];
    this.database.write((db) => {
      const { lastInsertRowid } = db.query("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?)").run(...key, summary);
      const values = [lastInsertRowid, JSON.stringify(head), request.body.bytes, body.bytes];
      db.query("INSERT INTO details VALUES (?, ?, coalesce(?, x''), coalesce(?, x''))").run(...values);
      db.query(
        `DELETE FROM runs WHERE id IN (SELECT id FROM runs WHERE workspace = ? AND file = ? AND name = ?
         ORDER BY id DESC LIMIT -1 OFFSET ${MAX_RUNS})`,
      ).run(...key);
    });
  }

  list({ file, name, limit = -1 }: Filter = {}): HistoryEntry[] {
    const sql = `SELECT * FROM runs WHERE ${MATCH} ORDER BY id DESC LIMIT ?4`;
    return this.rows(sql, this.workspace, file ?? null, name ?? null, limit).map(toEntry);
  }

  latest(): HistoryEntry[] {
    const sql = "SELECT max(id) AS id, file, name, summary FROM runs WHERE workspace = ? GROUP BY file, name";
    return this.rows(sql, this.workspace).map(toEntry);
  }

  get(id: number): HistoryRecord | undefined {
    type Details = Row & { head: string; request: Uint8Array; response: Uint8Array };
    const [row] = this.rows<Details>("SELECT * FROM runs JOIN details USING (id) WHERE id = ?", id);
    if (!row) return undefined;
    const { requestHeaders, contentType, ...head }: Head = JSON.parse(row.head);
    const requestType = new HeaderList(requestHeaders).get("content-type") ?? "";
    return {
      ...toEntry(row),
      ...head,
      request: { headers: requestHeaders, body: new Content(row.request, requestType) },
      body: new Content(row.response, contentType, { headers: new HeaderList(head.headers) }),
    };
  }

  clear({ file, name }: Filter = {}): number {
    const sql = `DELETE FROM runs WHERE ${MATCH} RETURNING id`;
    return this.rows(sql, this.workspace, file ?? null, name ?? null).length;
  }

  private rows<T = Row>(sql: string, ...values: (string | number | null)[]): T[] {
    return this.database.read((db) => db.query(sql).all(...values) as T[]) ?? [];
  }
}

function toEntry({ id, file, name, summary }: Row): HistoryEntry {
  return { id, file: file || undefined, name, ...JSON.parse(summary) };
}
