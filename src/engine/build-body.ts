import { basename } from "node:path";
import { UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import type { BodyPart } from "../api/request.ts";
import { fileError, SourceFile } from "../api/source-file.ts";
import type { BodyPartSpec, BodySpec, FileRef, MultipartField } from "../api/spec.ts";
import type { Landing } from "../variables/escape.ts";

export interface BodyTools {
  fill(text: string, landing?: Landing): Promise<string>;
  /** Not `readable` when a preview may not look at it, or its path still lacks a variable. */
  file(ref: FileRef): Promise<{ path: string; readable: boolean }>;
}

export interface BuiltBody {
  parts: BodyPart[];
  /** Used only when the request has no Content-Type. */
  contentType: string;
}

const JSON_TYPE = "application/json";

/** Turns a body as written into bytes and files. `declared` is the request's own Content-Type. */
export async function buildBody(
  body: BodySpec,
  declared: string | null,
  tools: BodyTools,
): Promise<BuiltBody> {
  const ofText = (text: string, contentType: string): BuiltBody => ({
    parts: [Buffer.from(text)],
    contentType,
  });
  switch (body.kind) {
    case "text":
      return joinParts([body.text], declared, tools);
    case "parts":
      return joinParts(body.parts, declared, tools);
    case "file":
      return joinParts([{ file: body.file }], declared, tools);
    case "json":
      return ofText(await tools.fill(body.text, "json"), JSON_TYPE);
    case "form": {
      const fields = new URLSearchParams();
      for (const [name, value] of body.fields) fields.append(await tools.fill(name), await tools.fill(value));
      return ofText(String(fields), "application/x-www-form-urlencoded");
    }
    case "graphql": {
      let text = `{"query":${JSON.stringify(await tools.fill(body.query, "json"))}`;
      if (body.variables?.trim()) text += `,"variables":${(await tools.fill(body.variables, "json")).trim()}`;
      if (body.operationName)
        text += `,"operationName":${JSON.stringify(await tools.fill(body.operationName))}`;
      return ofText(`${text}}`, JSON_TYPE);
    }
    case "multipart":
      return multipart(body.fields, declared, tools);
  }
}

function landingOf(contentType: string): Landing {
  if (/^[^;]*(json|graphql)/i.test(contentType)) return "json";
  return /x-www-form-urlencoded/i.test(contentType) ? "form" : "text";
}

/** Text with no declared type is JSON when it starts like JSON, and is then escaped as such. */
function guessType(text: string): string {
  return /^\s*(\{\s*["}]|\[\s*(["{[\]\d-]|true|false|null))/.test(text)
    ? JSON_TYPE
    : "text/plain; charset=utf-8";
}

async function joinParts(
  written: BodyPartSpec[],
  declared: string | null,
  tools: BodyTools,
): Promise<BuiltBody> {
  const parts: BodyPart[] = [];
  let contentType = declared;
  const addText = async (text: string): Promise<void> => {
    contentType ??= guessType(text);
    // In a typed-out multipart body, each part names its own type.
    const sections = /^multipart\//i.test(contentType) ? text.split(/(?=\r\n--)/) : [];
    let filled = sections.length > 0 ? "" : await tools.fill(text, landingOf(contentType));
    for (const section of sections)
      filled += await tools.fill(section, landingOf(/^content-type:(.*)/im.exec(section)?.[1] ?? ""));
    parts.push(Buffer.from(filled));
  };
  for (const part of written) {
    if (typeof part === "string") {
      await addText(part);
      continue;
    }
    const { path, readable } = await tools.file(part.file);
    contentType ??= typeOfFile(path);
    if (part.template && readable) await addText(readTemplate(path, part.encoding));
    else parts.push(filePart(path, readable));
  }
  return { parts, contentType: contentType ?? guessType("") };
}

function readTemplate(path: string, encoding: string | undefined): string {
  const { text } = SourceFile.read(path);
  try {
    return encoding ? new TextDecoder(encoding as "utf-8").decode(fs.readFileSync(path)) : text;
  } catch {
    throw new UsageError(`unknown encoding "${encoding}" for ${path}`, {
      hint: "use a name such as utf-8 or latin1",
    });
  }
}

function typeOfFile(path: string): string {
  return Bun.file(path).type.replace(/;.*/, "");
}

function filePart(path: string, readable: boolean): BodyPart {
  try {
    if (!readable) return { path, size: 0 };
    const stats = fs.statSync(path);
    if (!stats.isFile()) throw new Error("it is not a regular file");
    fs.accessSync(path, fs.constants.R_OK);
    return { path, size: stats.size };
  } catch (error) {
    throw fileError("read", path, error);
  }
}

async function multipart(
  fields: MultipartField[],
  declared: string | null,
  tools: BodyTools,
): Promise<BuiltBody> {
  const [, quoted, bare] = /boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(declared ?? "") ?? [];
  const boundary = quoted ?? bare ?? `hail-${crypto.randomUUID().replaceAll("-", "")}`;
  // The HTML standard's escapes, which is what servers expect in these names.
  const quote = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const parts: BodyPart[] = [];
  for (const field of fields) {
    const file = field.file && (await tools.file(field.file));
    const filename =
      field.filename === undefined ? file && basename(file.path) : await tools.fill(field.filename);
    const type = field.type === undefined ? file && typeOfFile(file.path) : await tools.fill(field.type);
    if (/[\r\n]/.test(type ?? ""))
      throw new UsageError(`the type of the field "${field.name}" has a line break`);
    let head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(await tools.fill(field.name))}`;
    if (filename !== undefined) head += `; filename=${quote(filename)}`;
    if (type) head += `\r\nContent-Type: ${type}`;
    const content = file
      ? filePart(file.path, file.readable)
      : Buffer.from(await tools.fill(field.value ?? "", landingOf(type ?? "")));
    parts.push(Buffer.from(`${head}\r\n\r\n`), content, Buffer.from("\r\n"));
  }
  parts.push(Buffer.from(`--${boundary}--\r\n`));
  return { parts, contentType: `multipart/form-data; boundary=${boundary}` };
}
