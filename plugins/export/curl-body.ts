import { basename } from "node:path";
import { type BodyPart, displayPath, type Request, type RequestSpec } from "hail/plugin";
import type { CurlCommand, Option } from "./curl-command.ts";

const FORM = "application/x-www-form-urlencoded";
/** Linux refuses an argument of 128 kB. A shell's own printf has no such limit. */
const MAX_ARGUMENT_BYTES = 100_000;
/** Past this size curl asks `Expect: 100-continue`, which hail does not. */
const EXPECT_BYTES = 2 ** 20;
const PART_HEAD =
  /; name="([^"=]+)"(?:; filename="([^"]+)")?(?:\r\nContent-Type: ([\w.+-]+\/[\w.+-]+))?\r\n\r\n$/;

/** Adds the options that make curl send the same bytes. */
export function addBody(command: CurlCommand, request: Request, spec: RequestSpec): void {
  const { headers, options, variables } = command;
  const parts = request.body ?? [];
  const type = headers.get("Content-Type") ?? "";
  const [only] = parts;
  if (request.size > EXPECT_BYTES && !headers.has("Expect")) options.push(["-H", "Expect:"]);
  const fields = /^multipart\/form-data; boundary=hail-/.test(type) && spec.body?.kind === "multipart";
  const formOptions = fields ? multipartOptions(command, parts) : undefined;
  if (formOptions) {
    headers.delete("Content-Type");
    options.push(...formOptions);
    return;
  }
  if (type === FORM) headers.delete("Content-Type");
  const text = parts.every(fitsInArgument) ? parts.map(textOf).join("") : undefined;
  if (text !== undefined && type.startsWith(FORM)) options.push(...fieldOptions(command, text));
  else if (text !== undefined) options.push(["--data-raw", text]);
  else if (parts.length === 1 && only && "path" in only) options.push(["--data-binary", `@${pathOf(only)}`]);
  else {
    command.input.push(...parts.map((part) => printer(command, part)));
    options.push(["--data-binary", "@-"]);
  }
  for (const { name, value = "" } of /json/i.test(type) ? variables.within(parts.map(textOf).join("")) : []) {
    if (JSON.stringify(value) !== `"${value}"`)
      command.warn(`${name} goes into JSON, so escape the quotes, backslashes and line breaks in its value`);
  }
}

function textOf(part: BodyPart): string {
  return "path" in part ? "" : Buffer.from(part).toString();
}

function fitsInArgument(part: BodyPart): boolean {
  return !("path" in part) && part.length < MAX_ARGUMENT_BYTES && !part.includes(0);
}

/** A leading dash would mean standard input, or a flag. */
function pathOf({ path }: { path: string }): string {
  return displayPath(path).replace(/^-/, "./-");
}

function printer({ variables }: CurlCommand, part: BodyPart): string {
  if ("path" in part) return `cat ${variables.word(pathOf(part))}`;
  const pieces = textOf(part).split("\0");
  const format = pieces.length > 1 ? `'${pieces.map(() => "%s").join("\\000")}'` : "%s";
  return `printf ${format} ${pieces.map((piece) => variables.word(piece)).join(" ")}`;
}

/** Fields go as hail encoded them, except those with a shell variable, which curl must encode. */
function fieldOptions({ variables }: CurlCommand, text: string): Option[] {
  const fields = text.split("&");
  if (variables.within(text).length === 0 || !fields.every((field) => /^[^=@]+=/.test(field)))
    return [["--data-raw", text]];
  return fields.map((field) =>
    variables.within(field).length > 0 ? ["--data-urlencode", decodeValue(field)] : ["--data-raw", field],
  );
}

/** `a%20b=c%20d` becomes `a%20b=c d`: curl encodes a field's value and not its name. */
export function decodeValue(field: string): string {
  return `${field.split("=", 1)[0]}=${new URLSearchParams(field).values().next().value}`;
}

/** Undefined when `-F` cannot say some field. The parts come in threes: head, content and line end. */
function multipartOptions({ variables }: CurlCommand, parts: readonly BodyPart[]): Option[] | undefined {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;
  const options: Option[] = [];
  for (let at = 0; at + 2 < parts.length; at += 3) {
    const [head, content] = parts.slice(at, at + 2) as [BodyPart, BodyPart];
    const [, name, filename, type] = PART_HEAD.exec(textOf(head)) ?? [];
    if (!name || (filename && !type)) return undefined;
    const named = filename ? `;filename=${quoted(filename)}` : "";
    if ("path" in content) {
      const path = pathOf(content);
      const renamed = filename === basename(path) ? "" : named;
      options.push([
        "-F",
        `${name}=@${/^[\w./-]+$/.test(path) ? path : quoted(path)}${renamed};type=${type}`,
      ]);
      continue;
    }
    const value = textOf(content);
    if (!fitsInArgument(content) || (type && variables.within(value).length > 0)) return undefined;
    options.push(
      type ? ["-F", `${name}=${quoted(value)}${named};type=${type}`] : ["--form-string", `${name}=${value}`],
    );
  }
  return options.length > 0 ? options : undefined;
}
