import type { Table } from "hail/plugin";
import type { Warn } from "../imported.ts";
import type { Options } from "./options.ts";
import { mapText, type ShellCommand, toTemplate } from "./words.ts";

/** Text, as a shell word, or a file. */
export type DataPart = string | { file: string };

/** The only types that curl knows by a file's extension. */
const FILE_TYPES: Record<string, string> = {
  gif: "image/gif",
  jpg: "image/jpeg",
  jpeg: "image/jpeg",
  png: "image/png",
  svg: "image/svg+xml",
  txt: "text/plain",
  htm: "text/html",
  html: "text/html",
  pdf: "application/pdf",
  xml: "application/xml",
};

/** What `-d` and its kin add up to, or undefined when there is none. */
export function readData(options: Options, input: ShellCommand["input"], warn: Warn): DataPart[] | undefined {
  const parts: DataPart[] = [];
  const add = (part: DataPart): void => {
    const last = parts.at(-1);
    if (typeof part === "string" && typeof last === "string") parts[parts.length - 1] = last + part;
    else parts.push(part);
  };
  for (const [name, value] of options.list.filter(([each]) => /^(data|json$)/.test(each))) {
    if (parts.length > 0 && name !== "json") add("&");
    if (name === "data-urlencode") add(encodeField(value, warn));
    else if (name === "data-raw" || !value.startsWith("@")) add(value);
    else {
      const part = readFile(value.slice(1), input, warn);
      const strips = name === "data" || name === "data-ascii";
      if (strips && typeof part !== "string")
        warn(`${toTemplate(part.file)} is sent with its line breaks, which curl's -d would remove`);
      add(strips && typeof part === "string" ? part.replace(/[\r\n]/g, "") : part);
    }
  }
  return parts.length > 0 ? parts : undefined;
}

export function readFile(path: string, input: ShellCommand["input"], warn: Warn): DataPart {
  if (path !== "-") return { file: path };
  if (!input) warn("the body came from standard input, and is left empty");
  return input && "file" in input ? input : (input?.text ?? "");
}

/** The value of `--data-urlencode` or `--url-query`, as curl encodes it. */
export function encodeField(value: string, warn: Warn): string {
  const [, name = "", content = value] = /^([^=]*)=(.*)/s.exec(value) ?? [];
  if (!value.includes("=") && value.includes("@")) {
    warn(`the field ${toTemplate(value)} is left empty, as hail cannot percent-encode a file`);
    return value.replace(/@.*/s, "=").replace(/^=/, "");
  }
  const encode = (text: string): string =>
    encodeURIComponent(text)
      .replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`)
      .replaceAll("%20", "+");
  return (name && `${name}=`) + mapText(content, encode);
}

/** The fields of `-F` and `--form-string`, as `multipart` takes them. */
export function readForm(options: Options, warn: Warn): [string, unknown][] {
  return options.list
    .filter(([option]) => option.startsWith("form"))
    .map(([option, text]) => {
      const [name = "", value = ""] = text.split(/=(.*)/s);
      return [toTemplate(name), option === "form" ? readField(value, warn) : toTemplate(value)];
    });
}

function readField(text: string, warn: Warn): unknown {
  const [, sigil = "", rest = ""] = /^([@<]?)(.*)/s.exec(text) ?? [];
  const unquote = (word: string): string =>
    /^".*"$/s.test(word) ? word.slice(1, -1).replace(/\\(["\\])/g, "$1") : word;
  const segments = rest.matchAll(/(?:^|;)\s*((?:\w+=)?"(?:[^"\\]|\\.)*"(?=\s*(?:;|$))|[^;]*)/gs);
  const [content = "", ...attributes] = Array.from(segments, ([, segment = ""]) => segment.trim());
  const field: Table = { [sigil ? "file" : "value"]: toTemplate(unquote(content)) };
  for (const attribute of attributes.filter(Boolean)) {
    const [key = "", value = ""] = attribute.split(/=(.*)/s);
    if (key === "type" || key === "filename") field[key] = toTemplate(unquote(value));
    else if (field.type && key !== "headers" && key !== "encoder") field.type += `;${toTemplate(attribute)}`;
    else warn(`what follows ";" in a -F field is left out, as only type and filename are known`);
  }
  if (sigil === "<") warn(`${field.file} is sent as a file, where curl's < would make it a text field`);
  const typeOf = (name: unknown): string | undefined =>
    FILE_TYPES[/\.([a-z]{3,4})$/.exec(String(name).toLowerCase())?.[1] ?? ""];
  const guess =
    typeOf(field.filename) ?? typeOf(field.file) ?? (sigil ? "application/octet-stream" : undefined);
  if (guess) field.type ??= guess;
  return Object.keys(field).length === 1 ? field.value : field;
}
