import { existsSync, lstatSync, mkdirSync, realpathSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { AtomicFile, displayPath, fileError, SourceFile, UsageError } from "hail/plugin";

/** The folder that an import writes to. Changes are collected first, so that a refusal leaves it untouched. */
export class Folder {
  private readonly changes = new Map<string, { text: string; mode?: number }>();

  constructor(readonly path: string) {}

  /** A file with the changes so far. One that is not there is empty. */
  read(name: string): SourceFile {
    const path = join(this.path, name);
    const old = existsSync(path) ? SourceFile.read(path) : new SourceFile(path, "");
    return new SourceFile(path, this.changes.get(name)?.text ?? old.text, old.encoding, old.bom);
  }

  has(name: string): boolean {
    return existsSync(join(this.path, name));
  }

  write(name: string, text: string, mode?: number): void {
    this.assertInside(join(this.path, name));
    this.changes.set(name, { text, mode });
  }

  /** Adds lines at the end of a file, with the line ends that it has. */
  append(name: string, lines: string, mode?: number): void {
    const { text } = this.read(name);
    const added = (/[^\n]$/.test(text) ? "\n" : "") + lines;
    this.write(name, text + (text.includes("\r\n") ? added.replaceAll("\n", "\r\n") : added), mode);
  }

  /** Writes all changes in the order in which they were first made, and returns the files' paths. */
  commit(): string[] {
    const files = Array.from(this.changes, ([name, { text, mode }]) => {
      const source = this.read(name);
      return { path: source.path, bytes: source.encode(text), mode };
    });
    return files.map(({ path, bytes, mode }) => {
      try {
        mkdirSync(dirname(path), { recursive: true });
      } catch (error) {
        throw fileError("write", path, error);
      }
      AtomicFile.write(path, bytes, mode);
      return path;
    });
  }

  private assertInside(path: string): void {
    for (let at = path; at !== this.path && existsSync(this.path); at = dirname(at)) {
      if (!existsSync(dirname(at)) || !lstatSync(at, { throwIfNoEntry: false })?.isSymbolicLink()) continue;
      if (existsSync(at) && relative(realpathSync(this.path), realpathSync(at)).split(sep)[0] !== "..")
        continue;
      throw new UsageError(`${displayPath(at)} is a link that leads out of ${displayPath(this.path)}`, {
        hint: "remove it, or choose another --out",
      });
    }
  }
}
