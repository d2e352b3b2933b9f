import { type Document, definePlugin, parseJson, type SourceFile } from "hail/plugin";
import { sniff } from "./sniff.ts";

/** Plain JSON that is never asked for a position does not pay for the tolerant parser. */
const tolerant = (): typeof import("./tree.ts") => require("./tree.ts");

function parse(source: SourceFile): Document {
  let data: unknown;
  try {
    data = parseJson(source.text);
  } catch {
    return tolerant().parseJsonc(source);
  }
  let located: Document | undefined;
  return {
    data,
    locate(path) {
      located ??= tolerant().parseJsonc(source);
      return located.locate(path);
    },
  };
}

export default definePlugin({
  name: "json",
  formats: { json: { extensions: [".json", ".jsonc"], parse, sniff } },
});
