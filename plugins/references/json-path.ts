import { Content, isTable, type Json, type Plugins, UsageError } from "hail/plugin";

type Step = (value: Json) => Json[] | Promise<Json[]>;

const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
/** `.name`, `..name` or a bracket, which may hold quotes and, in a filter, one more level of brackets. */
const SEGMENT = new RegExp(String.raw`(\.{0,2})(?:\[((?:${QUOTED}|\[[^\]]*\]|[^[\]'"])+)\]|([^.[\]]+))`, "y");

const childrenOf = (value: Json): Json[] =>
  Array.isArray(value) ? value : isTable(value) ? Object.values(value) : [];

/** Compiles JSONPath into a function that gives every match, in the document's order. */
export async function compileJsonPath(
  path: string,
  plugins: Plugins,
): Promise<(root: Json) => Promise<Json[]>> {
  const steps: Step[] = [];
  const segment = new RegExp(SEGMENT);
  segment.lastIndex = path.startsWith("$") ? 1 : 0;
  while (segment.lastIndex < path.length) {
    const at = segment.lastIndex;
    const [, dots, bracket, name] = segment.exec(path) ?? [];
    if (dots === "..") steps.push(descend);
    const step = name ? member(name) : bracket && (await selector(bracket.trim(), plugins));
    if (!step) throw new UsageError(`the JSONPath ${path} cannot be read from "${path.slice(at)}"`);
    steps.push(step);
  }
  return async (root) => {
    let values = [root];
    for (const step of steps) values = (await Array.fromAsync(values, step)).flat(1) as Json[];
    return values;
  };
}

function descend(root: Json): Json[] {
  const found: Json[] = [];
  const stack = [root];
  for (let value = stack.pop(); value !== undefined; value = stack.pop()) {
    found.push(value);
    for (const child of childrenOf(value).toReversed()) if (typeof child === "object") stack.push(child);
  }
  return found;
}

function member(name: string, quoted = false): (value: Json) => Json[] {
  if (name === "*" && !quoted) return childrenOf;
  return (value) => {
    if (!Array.isArray(value))
      return isTable(value) && Object.hasOwn(value, name) ? [value[name] as Json] : [];
    const item = name === "length" ? value.length : /^-?\d+$/.test(name) ? value.at(Number(name)) : undefined;
    return item === undefined ? [] : [item];
  };
}

function unquote(text: string): string {
  return text
    .slice(1, -1)
    .replace(/\\(["\\/bfnrt]|u[\da-fA-F]{4})|\\'/g, (whole, inJson) =>
      inJson ? JSON.parse(`"${whole}"`) : "'",
    );
}

async function selector(text: string, plugins: Plugins): Promise<Step | undefined> {
  if (text.startsWith("?")) return filter(text.slice(1), plugins);
  const fromEnd = /^\(\s*@\.length\s*-\s*(\d+)\s*\)$/.exec(text);
  if (fromEnd) return member(`-${fromEnd[1]}`);
  const [, start, end] = /^(-?\d*)\s*:\s*(-?\d*)$/.exec(text) ?? [];
  if (start !== undefined)
    return (value) => (Array.isArray(value) ? value.slice(Number(start), end ? Number(end) : undefined) : []);
  const item = String.raw`${QUOTED}|-?\d+|\*`;
  if (!new RegExp(String.raw`^(?:${item})(?:\s*,\s*(?:${item}))*$`).test(text)) return undefined;
  const members = Array.from(text.matchAll(new RegExp(item, "g")), ([each]) =>
    /^['"]/.test(each) ? member(unquote(each), true) : member(each),
  );
  return (value) => members.flatMap((each) => each(value));
}

/** A filter differs from JMESPath's only in how it spells literals and keys. */
async function filter(condition: string, plugins: Plugins): Promise<Step> {
  const literal = (json: string): string => `\`${json.replaceAll("`", "\\`")}\``;
  const tokens = new RegExp(
    String.raw`\[\s*(${QUOTED})\s*\]|(${QUOTED})|\[-?\d+\]|\.[A-Za-z_]\w*|(-?\d+(?:\.\d+)?|\b(?:true|false|null)\b)|([=!]=)=`,
    "g",
  );
  const rewritten = condition.replace(tokens, (whole, key, text, bare, operator) => {
    if (key) return `.${JSON.stringify(unquote(key))}`;
    if (text) return literal(JSON.stringify(unquote(text)));
    return bare ? literal(bare) : (operator ?? whole);
  });
  const query = await plugins.query(`[?${rewritten}]`);
  return async (value) => (await query.run(Content.of(childrenOf(value)))) as Json[];
}
