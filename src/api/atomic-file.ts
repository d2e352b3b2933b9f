import { basename, dirname, join } from "node:path";
import { codeOf } from "./errors.ts";
import { fs } from "./fs.ts";
import { fileError } from "./source-file.ts";

/** Writes every byte to a descriptor, through short writes and a full non-blocking pipe. */
export function writeAll(descriptor: number, data: Uint8Array | string): void {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let offset = 0; offset < bytes.length; ) {
    try {
      offset += fs.writeSync(descriptor, bytes, offset);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      Bun.sleepSync(1);
    }
  }
}

/** A file that replaces the old one only on `commit`, so a failure leaves the old one whole. */
export class AtomicFile {
  private readonly target: string;
  private readonly temporary: string | undefined;
  private descriptor: number | undefined;

  constructor(
    private readonly path: string,
    mode = 0o666,
  ) {
    try {
      const old = fs.statSync(path, { throwIfNoEntry: false });
      this.target = old?.isFile() ? fs.realpathSync(path) : path;
      // A device or pipe, such as /dev/null, must be written to and never replaced.
      if (!old || old.isFile()) {
        const unique = Math.random().toString(36).slice(2, 10);
        this.temporary = join(dirname(this.target), `.${basename(this.target).slice(0, 80)}.${unique}.part`);
      }
      this.descriptor = fs.openSync(this.temporary ?? path, this.temporary ? "wx" : "w", old?.mode ?? mode);
    } catch (error) {
      throw fileError("write", path, error);
    }
    process.once("exit", this.discard);
  }

  /** Replaces a whole file in one step. */
  static write(path: string, data: Uint8Array | string, mode?: number): void {
    const file = new AtomicFile(path, mode);
    file.write(data);
    file.commit();
  }

  write(data: Uint8Array | string): void {
    this.attempt(() => this.descriptor !== undefined && writeAll(this.descriptor, data));
  }

  commit(): void {
    this.attempt(() => {
      this.close();
      if (this.temporary) fs.renameSync(this.temporary, this.target);
    });
  }

  readonly discard = (): void => {
    this.close();
    if (this.temporary) fs.rmSync(this.temporary, { force: true });
  };

  private attempt(action: () => unknown): void {
    try {
      action();
    } catch (error) {
      this.discard();
      throw fileError("write", this.path, error);
    }
  }

  private close(): void {
    process.off("exit", this.discard);
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
