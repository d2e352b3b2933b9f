import { definePlugin } from "hail/plugin";

/** Most YAML files in a folder are other tools', and are passed over without the parser. */
const parser = (): typeof import("./parse.ts") => require("./parse.ts");

/** A broken file counts only when it is plainly a collection: many other files have a `url`. */
function sniff(text: string): boolean {
  if (!/\burl["']?[ \t]*:/.test(text)) return false;
  // The outermost keys stand where the first one does, which in a list is after its dash.
  const column = /^ *(?:- +)?(?=[\w"'$])/m.exec(text)?.[0].length ?? 0;
  const has = (key: string, value = ""): boolean =>
    new RegExp(`^(?:[ -]{${column}}|(?:- +)?\\[?\\{(?:.*,)? *)["']?${key}["']?[ \\t]*:${value}`, "m").test(
      text,
    );
  if (has("requests") || (has("url") && has("method"))) return true;
  if (!has("url")) return false;
  return has("url", "[ \\t\"']*\\{\\{\\w") || parser().isWellFormed(text);
}

export default definePlugin({
  name: "yaml",
  formats: {
    yaml: { extensions: [".yaml", ".yml"], parse: (source) => parser().parseYaml(source), sniff },
  },
});
