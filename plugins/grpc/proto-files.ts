import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import {
  type Context,
  displayPath,
  type FileRef,
  messageOf,
  type Position,
  SourceFile,
  UsageError,
} from "hail/plugin";
import { type INamespace, Namespace, parse, Root } from "protobufjs";
import { STANDARD_FILES } from "./standard-types.ts";

/** Reads `proto` and all that it imports. */
export async function readProtoFiles(context: Context): Promise<Root> {
  const { proto = [], importPaths = [] } = context.spec;
  const root = new Root();
  const sources = new Map<string, SourceFile>();
  const missing: UsageError[] = [];
  const folders: string[] = [];
  for (const ref of importPaths) folders.push(await context.file(ref));

  const load = async (path: string, named: FileRef): Promise<void> => {
    if (sources.has(path)) return;
    const source = SourceFile.read(path);
    sources.set(path, source);
    for (const name of parseInto(root, source)) {
      const standard = STANDARD_FILES.get(name);
      const folder = standard
        ? undefined
        : [...folders, ...ancestors(path)].find((each) => existsSync(join(each, name)));
      if (standard) addMissing(root, standard);
      else if (folder === undefined) missing.push(missingImport(source, name));
      // A folder of importPaths has been trusted as a whole.
      else if (folders.includes(folder) && !name.includes("..")) await load(join(folder, name), named);
      else await load(await context.file({ path: join(folder, name), folder, typed: named.typed }), named);
    }
  };
  for (const [index, ref] of proto.entries()) {
    const beside = await context.file(ref);
    const elsewhere =
      isAbsolute(ref.path) || ref.path.includes("..") ? [] : folders.map((each) => join(each, ref.path));
    const path = [beside, ...elsewhere].find((each) => existsSync(each));
    if (path) await load(path, ref);
    else
      throw new UsageError(`cannot read ${displayPath(beside)}: there is no such file`, {
        position: context.spec.locate("proto", index),
      });
  }
  // Custom options change nothing on the wire, so an import that is there only for them need not be found.
  root.deferred = [];
  try {
    root.resolveAll();
    return root;
  } catch (error) {
    throw missing[0] ?? unresolved(error, [...sources.values()]);
  }
}

/** An import is written from the top of a source tree, which is the file's folder or one above it. */
function ancestors(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...ancestors(parent)];
}

/** The library's copies of the standard files repeat each other's types. */
function addMissing(into: Namespace, json: INamespace): void {
  for (const [name, nested] of Object.entries(json.nested ?? {})) {
    const known = into.get(name);
    if (!known) into.addJSON({ [name]: nested });
    else if (known.constructor === Namespace) addMissing(known as Namespace, nested as INamespace);
  }
}

/** Returns the file's imports. */
function parseInto(root: Root, source: SourceFile): string[] {
  try {
    const { imports = [], weakImports = [] } = parse(source.text.replace(/\r\n?/g, "\n"), root);
    return [...imports, ...weakImports];
  } catch (error) {
    const [, problem = messageOf(error), line] = /^(.*) \(line (\d+)\)$/s.exec(messageOf(error)) ?? [];
    const token = /'(.+?)'/s.exec(problem)?.[1] ?? "";
    const text = source.text.split(/\r\n?|\n/)[Number(line) - 1];
    const column = Math.max(text?.indexOf(token) ?? 0, 0) + 1;
    throw new UsageError(
      `${displayPath(source.path)} is not a valid schema: ${problem.replace("token 'null'", "end of file")}`,
      {
        position: line ? { file: source.path, line: Number(line), column, text } : undefined,
      },
    );
  }
}

function find(source: SourceFile, word: string): Position | undefined {
  const start = source.text.search(new RegExp(`(?<![\\w.])${RegExp.escape(word)}(?![\\w.])`));
  return start < 0 ? undefined : source.positionAt(start, word.length);
}

function missingImport(source: SourceFile, name: string): UsageError {
  return new UsageError(`cannot find the import "${name}"`, {
    position: find(source, name),
    hint: "add the folder that holds it to importPaths",
  });
}

function unresolved(error: unknown, sources: SourceFile[]): UsageError {
  const name = /^no such [\w ]+:? '?([\w.]+)/.exec(messageOf(error))?.[1];
  if (!name) return new UsageError(`the schema is not valid: ${messageOf(error)}`);
  return new UsageError(`the schema uses the type "${name}", which it does not define`, {
    position: sources.map((source) => find(source, name)).find(Boolean),
    hint: "check its spelling, or import the file that defines it",
  });
}
