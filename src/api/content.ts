import { charsetOf } from "./charset.ts";
import { RequestError } from "./errors.ts";
import { type Json, parseJson, parseJsonInPlace, stringifyJson } from "./exact-json.ts";
import type { HeaderList } from "./header-list.ts";

/** Where content came from, for queries that need more than its bytes. */
export interface ContentOrigin {
  url?: URL;
  headers?: HeaderList;
  /** The headers of the redirects and challenges that led to it, oldest first. */
  hops?: readonly HeaderList[];
}

/** A body held in memory. It converts between bytes, text and JSON once, and only when asked. */
export class Content {
  private cachedBytes: Uint8Array | undefined;
  private cachedText: string | undefined;
  private cachedCharset: string | undefined;
  private cachedJson: Json | undefined;
  /** True when made by `Content.of`: the result of a query or model, not bytes from a server. */
  isValue = false;

  constructor(
    data: Uint8Array | string,
    readonly contentType = "",
    readonly origin: ContentOrigin = {},
  ) {
    if (typeof data === "string") [this.cachedText, this.cachedCharset] = [data, "utf-8"];
    else this.cachedBytes = data;
  }

  /** Wraps a JSON value without serialising it. */
  static of(value: unknown, origin?: ContentOrigin): Content {
    const content = new Content("", "application/json", origin);
    content.cachedText = undefined;
    content.cachedJson = (value ?? null) as Json;
    content.isValue = true;
    return content;
  }

  get bytes(): Uint8Array {
    this.cachedBytes ??= Buffer.from(this.text());
    return this.cachedBytes;
  }

  /** The content type in lower case, without its parameters. */
  get mediaType(): string {
    return (this.contentType.split(";")[0] ?? "").trim().toLowerCase();
  }

  /** The encoding named by a BOM, the content type, or an HTML or XML declaration; else UTF-8. */
  get charset(): string {
    this.cachedCharset ??= charsetOf(this.bytes, this.contentType, this.mediaType);
    return this.cachedCharset;
  }

  /** True when the start of the bytes does not read as text. */
  get isBinary(): boolean {
    if (!this.cachedBytes || this.charset.startsWith("utf-16")) return false;
    const start = this.cachedBytes.subarray(0, 4096);
    if (start.includes(0)) return true;
    if (this.charset !== "utf-8" || /^text\/|json|xml/.test(this.mediaType)) return false;
    if (/^(image|audio|video|font)\//.test(this.mediaType)) return start.length > 0;
    return new TextDecoder()
      .decode(start, { stream: start.length < this.cachedBytes.length })
      .includes("\ufffd");
  }

  text(): string {
    this.cachedText ??= this.cachedBytes
      ? new TextDecoder(this.charset as "utf-8").decode(this.cachedBytes)
      : stringifyJson(this.cachedJson);
    return this.cachedText;
  }

  /** The parsed body. Throws a `RequestError` that says what the body is when it is not JSON. */
  json(): Json {
    try {
      if (this.cachedJson === undefined) {
        const hasOnlyBytes = this.cachedText === undefined && this.charset === "utf-8";
        this.cachedJson = (hasOnlyBytes ? parseJsonInPlace(this.bytes) : undefined) ?? parseJson(this.text());
      }
      return this.cachedJson;
    } catch (cause) {
      if (cause instanceof RequestError) throw cause;
      throw new RequestError(`the body is not JSON: it is ${this.describe()}`, { cause });
    }
  }

  /** Its type or its first character says JSON. The plain text `42` parses, but does not claim to be. */
  get claimsJson(): boolean {
    return this.mediaType.includes("json") || /^\s*[[{]/.test(this.text());
  }

  get isJson(): boolean {
    if (this.cachedJson !== undefined) return true;
    // A body that opens with a bracket is not made into text just to see that.
    const opens = this.cachedBytes?.[0] === 0x7b || this.cachedBytes?.[0] === 0x5b;
    if (!opens && !/^\s*[[{"\dtfn-]/.test(this.text())) return false;
    try {
      this.json();
      return true;
    } catch {
      return false;
    }
  }

  private describe(): string {
    if (this.bytes.length === 0) return "empty";
    const type = this.mediaType ? ` (${this.mediaType})` : "";
    if (this.isBinary) return `binary${type}`;
    const start = this.text().trimStart();
    if (/^<(!doctype html|html)/i.test(start) || this.mediaType.includes("html")) return `HTML${type}`;
    if (start.startsWith("<")) return `XML${type}`;
    return /^[[{]/.test(start) ? `malformed or cut-off JSON${type}` : `text${type}`;
  }
}
