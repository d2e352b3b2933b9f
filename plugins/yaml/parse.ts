import { type Document, SourceFile, UsageError } from "hail/plugin";
import { isScalar, parseAllDocuments, type YAMLError } from "yaml";
import { QUOTE_HINT, Reader } from "./reader.ts";

/** Tried on the line where the error is. */
const HINTS: [RegExp, string][] = [
  [/(^\s*-|:)\s+\{\{/, QUOTE_HINT],
  [/^```/, "remove the Markdown fence around the text"],
  [/^ *\t/, "indent with spaces, not tabs"],
  [/\u00a0/, "the line has a no-break space; replace it with a plain one"],
  [/".*\\/, "in double quotes write \\\\ for a backslash, or use single quotes"],
  [/:\s+[@`%*&]|:\s+[^\s"'].*:\s/, "put quotes around the value"],
];

function syntaxError(source: SourceFile, { code, message, pos: [start, end] }: YAMLError): UsageError {
  const position = source.positionAt(start, end - start);
  if (code === "RESOURCE_EXHAUSTION")
    return new UsageError("the YAML is nested too deeply to be read", {
      position,
      hint: "keep it within 1,000 levels",
    });
  const hint = HINTS.find(([pattern]) => pattern.test(position.text ?? ""))?.[1];
  return new UsageError(
    `invalid YAML: ${message.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}`,
    {
      position,
      hint,
    },
  );
}

/** Several documents in one file are read as a list. */
export function parseYaml(source: SourceFile): Document {
  // The library takes no bare CR as a line end. Its check for repeated keys is quadratic, so the reader has its own.
  const documents = parseAllDocuments(source.text.replace(/\r(?!\n)/g, "\n"), {
    intAsBigInt: true,
    prettyErrors: false,
    uniqueKeys: false,
    resolveKnownTags: false,
    schema: "core",
  });
  const [error] = documents.flatMap((document) => document.errors);
  if (error) throw syntaxError(source, error);
  const reader = new Reader(source);
  const roots = documents
    .map((document) => document.contents)
    .filter((node) => node && !(isScalar(node) && node.value === null))
    .map((node) => reader.read(node));
  const [first] = roots;
  const root = roots.length > 1 ? undefined : first;
  return {
    data: roots.length > 1 ? roots.map(({ value }) => value) : (root?.value ?? {}),
    locate(path) {
      let found = root ?? roots[path[0] as number];
      for (const step of root ? path : path.slice(1)) found = found?.children?.get(String(step));
      return found && { start: found.start, end: found.end, key: found.key };
    },
  };
}

export function isWellFormed(text: string): boolean {
  try {
    parseYaml(new SourceFile("", text));
    return true;
  } catch {
    return false;
  }
}
