import { displayPath } from "./diagnostic.ts";
import { codeOf, type Diagnostic, messageOf, type Position, UsageError } from "./errors.ts";
import { fs } from "./fs.ts";

const MAX_FILE_MB = 32;

export type FileEncoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

/** A text file, decoded, that can turn an offset into a line and column. */
export class SourceFile {
  private lineStarts: number[] | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
    readonly encoding: FileEncoding = "utf-8",
    readonly bom = false,
  ) {}

  /** Reads a file as editors save it: UTF-8 or UTF-16, with or without a BOM, or Windows-1252. */
  static read(path: string, maxMegabytes: number = MAX_FILE_MB): SourceFile {
    try {
      const stats = fs.statSync(path);
      // A link to a device in a cloned repository would never end.
      if (stats.isCharacterDevice() || stats.isBlockDevice()) throw new Error("it is a device, not a file");
      if (stats.size > maxMegabytes * 2 ** 20) {
        throw new Error(`it is over the limit of ${maxMegabytes} MB for such a file; split it`);
      }
      return SourceFile.decode(path, fs.readFileSync(path));
    } catch (error) {
      throw fileError("read", path, error);
    }
  }

  static decode(path: string, bytes: Uint8Array): SourceFile {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const [a, b, c, d] = buffer;
    if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe)) {
      throw new UsageError("it is UTF-32; save it as UTF-8");
    }
    const little = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0 && d === 0);
    const big = (a === 0xfe && b === 0xff) || (a === 0 && b !== 0 && c === 0);
    const encoding = little ? "utf-16le" : big ? "utf-16be" : "utf-8";
    const text = encoding === "utf-8" ? buffer.toString() : decodeAs(buffer, encoding);
    if (encoding === "utf-8" && text.includes("\ufffd") && !buffer.equals(Buffer.from(text))) {
      // Reading mostly good UTF-8 as a code page would garble every accent in it.
      const [bad, good] = [/\ufffd/g, /[^\x00-\x7f\ufffd]/gu].map((kind) => text.match(kind)?.length ?? 0);
      if ((good ?? 0) >= (bad ?? 0)) {
        const { line } = new SourceFile(path, text).positionAt(text.indexOf("\ufffd"));
        throw new UsageError(
          `it is UTF-8, but line ${line} has a byte that is not; type that character again`,
        );
      }
      return new SourceFile(path, decodeAs(buffer, "windows-1252"), "windows-1252");
    }
    const bom = text.startsWith("\ufeff");
    return new SourceFile(path, bom ? text.slice(1) : text, encoding, bom);
  }

  /** The bytes of `text` in this file's encoding, for writing an edit back. */
  encode(text: string): Uint8Array {
    const whole = this.bom ? `\ufeff${text}` : text;
    if (this.encoding === "utf-8") return Buffer.from(whole);
    if (this.encoding === "utf-16le") return Buffer.from(whole, "utf16le");
    if (this.encoding === "utf-16be") return Buffer.from(whole, "utf16le").swap16();
    const page = decodeAs(
      Uint8Array.from({ length: 256 }, (_, byte) => byte),
      "windows-1252",
    );
    return Uint8Array.from(whole, (character) => {
      const byte = page.indexOf(character);
      if (byte >= 0) return byte;
      throw new UsageError(`${displayPath(this.path)} is Windows-1252, which has no "${character}"`, {
        hint: "save the file as UTF-8 first",
      });
    });
  }

  /** Legacy code pages cannot be told apart, so the guess is always reported. */
  get encodingWarning(): Diagnostic | undefined {
    if (this.encoding !== "windows-1252") return undefined;
    return {
      message: "the file is not UTF-8, so it was read as Windows-1252",
      hint: "save it as UTF-8",
      position: { ...this.positionAt(this.text.search(/[^\x00-\x7f]/)), text: undefined },
    };
  }

  positionAt(offset: number, length = 1): Position {
    this.lineStarts ??= [
      0,
      ...Array.from(this.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length),
    ];
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = this.lineStarts[low] ?? 0;
    const text = this.text.slice(start, this.lineStarts[low + 1]).replace(/[\r\n]+$/, "");
    return { file: this.path, line: low + 1, column: offset - start + 1, length, text };
  }
}

function decodeAs(bytes: Uint8Array, encoding: string): string {
  return new TextDecoder(encoding as "utf-8", { ignoreBOM: true }).decode(bytes);
}

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EROFS: "the disk is read-only",
  ELOOP: "its symbolic links form a loop",
};

/** Turns a failed file operation into a plain sentence: `cannot read a.toml: permission denied`. */
export function fileError(verb: string, path: string, error: unknown, position?: Position): UsageError {
  const cause = CAUSES[codeOf(error) ?? ""] ?? messageOf(error);
  return new UsageError(`cannot ${verb} ${displayPath(path)}: ${cause}`, { position, cause: error });
}
