import type { Database } from "bun:sqlite";
import { join, sep } from "node:path";
import type { History, HistoryEntry, HistoryRecord } from "../api/app.ts";
import { Content } from "../api/content.ts";
import { HeaderList, type Pair } from "../api/header-list.ts";
import { LazyDatabase, type Warn } from "./database.ts";

export const MAX_BODY_BYTES = 5 * 2 ** 20;
/** A response larger than this is compressed, which is quicker than writing it. */
const PACKED_BYTES = 2 ** 20;
const MAX_RUNS = 100;
/** Each URL typed on the command line is a request of its own, so those have a shared limit too. */
const MAX_TYPED_RUNS = 1000;
/** How many earlier runs are looked at again when a value turns out to be secret. */
const MASKED_AGAIN = 20;

// Bodies have their own table, so that listing runs never pages through them.
const MIGRATIONS = [
  `CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT, workspace TEXT NOT NULL, file TEXT NOT NULL, name TEXT NOT NULL,
    summary TEXT NOT NULL
  );
  CREATE INDEX runs_by_request ON runs (file, name, id);
  CREATE TABLE details (id INTEGER PRIMARY KEY, head TEXT NOT NULL, request BLOB NOT NULL, response BLOB NOT NULL);
  CREATE TRIGGER forget AFTER DELETE ON runs BEGIN DELETE FROM details WHERE id = old.id; END`,
];

export interface Masks {
  text(text: string): string;
  headers(headers: Iterable<Pair>): Pair[];
  body(content: Content): Content;
}

type Filter = { file?: string; name?: string; limit?: number };
type Row = { id: number; file: string; name: string; summary: string };
type Details = { head: string; request: Uint8Array; response: Uint8Array };
type Head = Omit<HistoryRecord, keyof HistoryEntry | "request" | "body"> & {
  requestHeaders: Pair[];
  contentType: string;
};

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

  /** `feeds` says that other requests may take values from its response. */
  add(record: Omit<HistoryRecord, "id">, feeds = false): void {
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
    const summary = JSON.stringify({ time, profile, method, url, status, duration, size, outcome, feeds });
    const head: Head = { ...rest, requestHeaders: request.headers, contentType: body.contentType };
    this.database.write((db) => {
      const insert = db.query("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?)");
      writeDetails(
        db,
        insert.run(this.workspace, file, name, summary).lastInsertRowid,
        head,
        request.body,
        body,
      );
      const prune = (where: string, most: number, ...values: string[]): unknown =>
        db
          .query(
            `DELETE FROM runs WHERE id IN (SELECT id FROM runs WHERE ${where} ORDER BY id DESC LIMIT -1 OFFSET ${most})`,
          )
          .run(...values);
      prune("file = ? AND name = ?", MAX_RUNS, file, name);
      if (!file) prune("file = ''", MAX_TYPED_RUNS);
    });
  }

  /** Masks the newest responses that fed other requests again, with the secrets known by now. */
  maskAgain(masks: Masks): void {
    const [where, ...values] = this.matching({});
    const sql = `SELECT max(id) AS id FROM runs WHERE ${where} AND summary ->> 'feeds' GROUP BY file, name
      ORDER BY id DESC LIMIT ${MASKED_AGAIN}`;
    for (const id of this.rows(sql, values, (row: Row) => row.id)) {
      const [old] = this.rows("SELECT * FROM details WHERE id = ?", [id], readDetails);
      if (!old) continue;
      const body = masks.body(new Content(old.response, old.head.contentType));
      const checks = old.head.checks.map((check) => ({
        ...check,
        expression: masks.text(check.expression),
        message: check.message && masks.text(check.message),
      }));
      const head = {
        ...old.head,
        checks,
        headers: masks.headers(old.head.headers),
        contentType: body.contentType,
      };
      if (Buffer.compare(body.bytes, old.response) === 0 && Bun.deepEquals(head, old.head)) continue;
      this.database.write((db) => writeDetails(db, id, head, new Content(old.request), body));
    }
  }

  list(filter: Filter = {}): HistoryEntry[] {
    const [where, ...values] = this.matching(filter);
    return this.rows(
      `SELECT * FROM runs WHERE ${where} ORDER BY id DESC LIMIT ?`,
      [...values, filter.limit ?? -1],
      toEntry,
    );
  }

  latest(): HistoryEntry[] {
    const [where, ...values] = this.matching({});
    return this.rows(
      `SELECT max(id) AS id, file, name, summary FROM runs WHERE ${where} GROUP BY file, name`,
      values,
      toEntry,
    );
  }

  get(id: number): HistoryRecord | undefined {
    return this.rows("SELECT * FROM runs JOIN details USING (id) WHERE id = ?", [id], toRecord)[0];
  }

  clear(filter: Filter = {}): number {
    const [where, ...values] = this.matching(filter);
    const removed = this.rows(`DELETE FROM runs WHERE ${where} RETURNING id`, values, () => true).length;
    // Without this the file keeps its size.
    if (removed > 0) this.database.read((db) => db.run("VACUUM"));
    return removed;
  }

  /**
   * With no `hail.toml`, a file's workspace is its own folder or any above it that was opened. So a file's
   * runs are found whatever their workspace, and a workspace has the runs of those inside it.
   */
  private matching({ file, name }: Filter): [where: string, ...values: string[]] {
    const inside = this.workspace.endsWith(sep) ? this.workspace : this.workspace + sep;
    const [where, ...values]: [string, ...string[]] =
      file === undefined
        ? ["(workspace = ? OR instr(workspace, ?) = 1 OR instr(file, ?) = 1)", this.workspace, inside, inside]
        : ["file = ?", file];
    if (name === undefined) return [where, ...values];
    // A name that is a URL may have been masked.
    const sameName =
      "name = ? OR (instr(name, '****') AND ? GLOB replace(replace(name, '[', '[[]'), '?', '[?]'))";
    return [`${where} AND (${sameName})`, ...values, name, name];
  }

  private rows<R, T>(sql: string, values: (string | number)[], convert: (row: R) => T): T[] {
    return this.database.read((db) => (db.query(sql).all(...values) as R[]).map(convert)) ?? [];
  }
}

function writeDetails(
  db: Database,
  id: number | bigint,
  head: Head,
  request: Content,
  response: Content,
): void {
  const sql = "REPLACE INTO details VALUES (?, ?, coalesce(?, x''), coalesce(?, x''))";
  const packed = response.bytes.length > PACKED_BYTES || undefined;
  const kept = packed ? Bun.zstdCompressSync(response.bytes, { level: 1 }) : response.bytes;
  db.query(sql).run(id, JSON.stringify({ ...head, packed }), request.bytes, kept);
}

function readDetails({ head: text, request, response }: Details): Omit<Details, "head"> & { head: Head } {
  const { packed, ...head } = JSON.parse(text);
  return { head, request, response: packed ? Bun.zstdDecompressSync(response) : response };
}

function toEntry({ id, file, name, summary }: Row): HistoryEntry {
  const { feeds: _, ...facts } = JSON.parse(summary);
  return { id, file: file || undefined, name, ...facts };
}

function toRecord(row: Row & Details): HistoryRecord {
  const { head: stored, response } = readDetails(row);
  const { requestHeaders, contentType, ...head } = stored;
  const requestType = new HeaderList(requestHeaders).get("content-type") ?? "";
  return {
    ...toEntry(row),
    ...head,
    request: { headers: requestHeaders, body: new Content(row.request, requestType) },
    body: new Content(response, contentType, { headers: new HeaderList(head.headers) }),
  };
}
