import type { Output } from "../api/app.ts";
import { writeAll } from "../api/atomic-file.ts";
import { type Colors, loadColors } from "../api/colors.ts";
import { codeOf } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import { fileError } from "../api/source-file.ts";

export function isTerminal(descriptor: number): boolean {
  try {
    return (
      fs.fstatSync(descriptor).isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(descriptor)
    );
  } catch {
    return false;
  }
}

/** Writes straight to a descriptor. Setting up `process.stdout` would take as long as a whole request. */
export class DescriptorOutput implements Output {
  readonly isTerminal: boolean;
  readonly color: boolean;
  isClosed = false;

  constructor(
    private readonly descriptor: number,
    private readonly onClose?: () => void,
  ) {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    this.isTerminal = isTerminal(descriptor);
    this.color =
      !NO_COLOR && (FORCE_COLOR ? !/^(0|false)$/.test(FORCE_COLOR) : this.isTerminal && TERM !== "dumb");
  }

  colors(): Promise<Colors> {
    return loadColors(this.color);
  }

  write(data: string | Uint8Array): void {
    if (this.isClosed) return;
    try {
      // Windows consoles need Node's conversion from UTF-8.
      if (process.platform === "win32" && this.isTerminal)
        (this.descriptor === 1 ? process.stdout : process.stderr).write(data);
      else writeAll(this.descriptor, data);
    } catch (error) {
      if (!/^(EPIPE|EIO|ECONNRESET|EOF)$/.test(codeOf(error) ?? "") && this.descriptor === 1) {
        throw fileError("write", "standard output", error);
      }
      this.isClosed = true;
      this.onClose?.();
    }
  }
}
