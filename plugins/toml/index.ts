import { type Document, definePlugin, type SourceFile, UsageError } from "hail/plugin";
import { TomlError } from "smol-toml";
import { appendRequest, editRequest } from "./edit.ts";
import { findNode, outline, type TomlNode } from "./outline.ts";
import { readToml } from "./read.ts";
import { stringifyCollection } from "./stringify.ts";

function parseToml(source: SourceFile): Document {
  let tree: TomlNode | undefined;
  try {
    return {
      data: readToml(source.text),
      locate(path) {
        tree ??= outline(source.text);
        return findNode(tree, path);
      },
    };
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const text = source.text.split(/\r\n|\n|\r/)[error.line - 1] ?? "";
    const reason = (error.message.split("\n")[0] ?? "").replace(/^Invalid TOML document: /, "");
    throw new UsageError(`invalid TOML: ${reason}`, {
      position: { file: source.path, line: error.line, column: error.column, text },
      hint: hintFor(reason, text, source.text),
    });
  }
}

function hintFor(reason: string, line: string, whole: string): string | undefined {
  if (/\r(?!\n)/.test(whole)) return "the file has a bare CR as a line end; save it with LF or CRLF";
  if (/[“”‘’]/.test(line)) return "replace curly quotes with straight ones";
  if (/[\u00a0\u200b\ufeff]/.test(line))
    return "the line has a no-break or invisible space; replace it with a plain one";
  if (/escape/.test(reason)) return "in double quotes write \\\\ for a backslash, or use single quotes";
  if (/redefine|already defined/.test(reason))
    return "a key may appear once; use a list to repeat a header or parameter";
  return /=\s*(\{\{|[a-z/]\S*\s*$)/i.test(line) ? 'text needs quotes: key = "value"' : undefined;
}

export default definePlugin({
  name: "toml",
  formats: {
    toml: {
      extensions: [".toml"],
      parse: parseToml,
      sniff: (text) =>
        /^\s*\[\[?\s*requests\s*\]/m.test(text) ||
        /^\s*(url|requests)\s*=/m.test(text.split(/^\s*\[/m, 1)[0] ?? ""),
      edit: editRequest,
      append: appendRequest,
      stringify: stringifyCollection,
    },
  },
});
