import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import {
  type App,
  Content,
  displayPath,
  fileError,
  type Json,
  messageOf,
  type Query,
  RequestError,
  SourceFile,
} from "hail/plugin";

/** A file or standard input, whose error names it and the place where its JSON breaks. */
class Input extends Content {
  constructor(
    data: Uint8Array | string,
    private readonly path: string,
  ) {
    super(data);
  }

  override json(): Json {
    try {
      return super.json();
    } catch (cause) {
      throw new NotJson(this.path, this.text(), cause);
    }
  }
}

export class NotJson extends RequestError {
  constructor(
    private readonly path: string,
    private readonly text: string,
    cause: unknown,
  ) {
    super(messageOf(cause).replace("the body", displayPath(path)), { cause });
  }

  /** `JSON.parse` names no place, so a slower parser looks for it. */
  async locate(): Promise<this> {
    if (!/^\s*[[{]/.test(this.text) || /limit/.test(this.message)) return this;
    const { visit, printParseErrorCode } = await import("jsonc-parser");
    const onError = (code: number, offset: number, length: number): never => {
      const problem = printParseErrorCode(code)
        .replace(/\B[A-Z]/g, " $&")
        .toLowerCase();
      this.position = new SourceFile(this.path, this.text).positionAt(offset, length);
      this.hint = problem === "end of file expected" ? "the input must be one JSON value" : problem;
      throw this;
    };
    try {
      visit(this.text, { onError }, { disallowComments: true });
    } catch {
      // The first fault ends the search.
    }
    return this;
  }
}

/** Reads the file, or standard input. A query that reads no key, such as `16 + 26`, may go without. */
export async function readInput(app: App, query: Query, path = "-"): Promise<Content> {
  const fromFile = path !== "-";
  const needsNone = !fromFile && query.reads?.length === 0;
  if (!fromFile && process.getBuiltinModule("node:tty").isatty(0)) {
    if (needsNone) return Content.of({});
    app.stderr.write("Reading JSON from the terminal; end it with Ctrl+D, or name a file.\n");
  }
  const name = fromFile ? path : "standard input";
  try {
    const bytes = await (fromFile ? readFile(path) : Bun.stdin.bytes());
    if (needsNone && bytes.length === 0) return Content.of({});
    if (isUtf8(bytes) && !bytes.subarray(0, 4).includes(0)) return new Input(bytes, name);
    const file = SourceFile.decode(name, bytes);
    // Anything but JSON, such as HTML, may declare an encoding of its own.
    if (!/^\s*[[{"]/.test(file.text)) return new Input(bytes, name);
    if (file.encodingWarning) await app.report(file.encodingWarning, "warning");
    return new Input(file.text, name);
  } catch (error) {
    throw fileError("read", name, error);
  }
}
