import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { referenceFiles } from "../scripts/reference.ts";
import { project, ROOT } from "./support/hail.ts";

// A name may be added here. None may ever leave: released plugins import them.
const VALUES =
  `AtomicFile CancelledError Content HailError HeaderList JsonIndenter MAX_HELD_MB Request RequestError Response
  SourceFile UsageError compareContent definePlugin didYouMean displayPath escapeTemplate fileError
  formatDiagnostic formatDuration formatSize formatTable indentJson isSecretName isTable messageOf
  parseJson parseTemplate printable readAuth replaceCredentials stringifyJson`.split(/\s+/);
const TYPES =
  `API_VERSION App AuthKeys AuthOptions AuthScheme BodyPart BodyPartSpec BodySpec Cache Change Check
  Collection Colors Command Comparison ComparisonRow ConnectionSettings ContentOrigin Context
  Contributions CredentialNamer Diagnostic Document ErrorDetails Exchange Exporter FieldParser
  FileEncoding FileRef FileWarning Flag Flags Format History HistoryEntry HistoryRecord Importer Json
  KeyPath Located Message MessageSpec ModelContext ModelStep ModelTable MultipartField Output Pair
  Piece Plugin PluginInfo Plugins Position Preview PreviewOptions Prompt Protocol Query QueryFunction
  QueryLanguage Question Renderer RequestInit RequestKeys RequestSpec ResponseInit ResponseStream
  RunEvent RunOptions Secrets Send Settings Span Table TemplatePart TemplateSyntax Timings TlsSettings
  VariableReport VariableSpec`.split(/\s+/);

test("the binary gives a plugin exactly these values", async () => {
  const work = project({
    "p.ts": `import * as api from "hail/plugin";
      export default { name: "p", commands: { names: { summary: "", run: (_, app) => app.write(JSON.stringify(Object.keys(api))) } } };`,
  });
  expect((await work.run(["names", "--plugin", "p.ts"])).json().sort()).toEqual(VALUES);
});

test("the declarations export exactly these names", () => {
  const lists = readFileSync(join(ROOT, "docs/plugin.d.ts"), "utf8").matchAll(
    /^export (?:type )?\{(.*?)\};/gms,
  );
  const names = Array.from(lists, ([, list]) => list.replace(/\btype /g, "").match(/\w+/g)).flat();
  expect([...new Set(names)].sort()).toEqual([...VALUES, ...TYPES].sort());
});

test("the reference tables and schemas are up to date (npm run reference)", async () => {
  const files = await referenceFiles();
  expect(files.size).toBe(4);
  for (const [path, text] of files) expect(readFileSync(path, "utf8")).toBe(text);
});
