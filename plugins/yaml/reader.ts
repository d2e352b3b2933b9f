import { isTable, type SourceFile, type Span, UsageError } from "hail/plugin";
import { type Alias, isAlias, isMap, isScalar, isSeq, type ParsedNode, type YAMLMap } from "yaml";

export const QUOTE_HINT = 'YAML reads a bare { as a table, so put quotes around the value: "{{name}}"';

/** What aliases may add to a file, in megabytes of text. */
const MAX_ALIAS_MB = 32;
/** What a value counts for besides its text, so that a great many empty ones are refused too. */
const VALUE_COST = 16;

export interface Read extends Span {
  value: unknown;
  /** About how long it would be with its aliases written out. */
  size: number;
  children?: Map<string, Read>;
}

/** Turns YAML nodes into values that know their place. An alias shares its anchor's value. */
export class Reader {
  private readonly anchors = new Map<string, Read | "open">();
  private expanded = 0;

  constructor(private readonly source: SourceFile) {}

  read(node: ParsedNode | null, at = 0): Read {
    if (isAlias(node)) return this.follow(node);
    if (node?.anchor) this.anchors.set(node.anchor, "open");
    const [start, end] = node?.range ?? [at, at];
    const read: Read = { value: null, start, end, size: VALUE_COST };
    if (isMap(node)) {
      read.children = this.members(node);
      read.value = Object.fromEntries(Array.from(read.children, ([name, { value }]) => [name, value]));
    } else if (isSeq(node)) {
      const items = node.items.map((item) => this.read(item as ParsedNode, start));
      read.children = new Map(items.map((item, index) => [String(index), item]));
      read.value = items.map(({ value }) => value);
    } else if (isScalar(node)) {
      const { value } = node;
      read.value = typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
      read.size += end - start;
      if (node.type === "PLAIN") this.refuseNoBreakSpace(read);
    }
    for (const [name, child] of read.children ?? []) read.size += name.length + child.size;
    if (node?.anchor) this.anchors.set(node.anchor, read);
    return read;
  }

  /** Text pasted from a web page has these where YAML needs a space, and would be read as one long value. */
  private refuseNoBreakSpace(scalar: Read): void {
    const { text } = this.source;
    if (!/^([\w-]+:|-)?\u00a0/.test(text.slice(scalar.start, scalar.end))) return;
    const before = text.slice(text.lastIndexOf("\n", scalar.start) + 1, scalar.start);
    if (/^[ -]*$/.test(before))
      this.fail("the line has a no-break space", scalar, "replace it with a plain one");
  }

  private follow({ source: name, range: [start, end] }: Alias.Parsed): Read {
    const target = this.anchors.get(name);
    if (!target) {
      const hint = `define &${name} above, or put quotes around text that starts with *`;
      this.fail(`the alias *${name} has no anchor`, { start, end }, hint);
    }
    if (target === "open") this.fail(`the alias *${name} is inside its own anchor`, { start, end });
    this.expanded += target.size;
    if (this.expanded > MAX_ALIAS_MB * 2 ** 20) {
      const hint = "use fewer aliases inside anchors; defaults and variables share values too";
      this.fail(
        `the file's aliases expand to more than the limit of ${MAX_ALIAS_MB} MB`,
        { start, end },
        hint,
      );
    }
    return target;
  }

  private members(map: YAMLMap.Parsed): Map<string, Read> {
    const members = new Map<string, Read>();
    const own = new Set<string>();
    for (const pair of map.items) {
      const key = this.read(pair.key, map.range[0]);
      if (key.children) {
        const variable = this.source.text.startsWith("{{", map.range[0]);
        if (variable)
          this.fail("a variable needs quotes", { start: map.range[0], end: map.range[1] }, QUOTE_HINT);
        this.fail("a key must be text", key);
      }
      // A key such as 007 or 1.10 is kept as it was typed.
      const name = typeof key.value === "string" ? key.value : this.source.text.slice(key.start, key.end);
      const item = this.read(pair.value, key.end);
      if (name === "<<" && this.source.text[key.start] === "<") {
        this.merge(members, item);
        continue;
      }
      if (own.has(name))
        this.fail(`the key "${name}" appears twice`, key, "use a list to repeat a header or parameter");
      own.add(name);
      members.set(name, { ...item, key: { start: key.start, end: key.end } });
    }
    return members;
  }

  private merge(members: Map<string, Read>, item: Read): void {
    for (const table of Array.isArray(item.value) ? (item.children?.values() ?? []) : [item]) {
      if (!isTable(table.value)) this.fail("<< needs a table, or a list of tables", table);
      for (const [name, child] of table.children ?? []) if (!members.has(name)) members.set(name, child);
    }
  }

  private fail(message: string, { start, end }: Span, hint?: string): never {
    throw new UsageError(`invalid YAML: ${message}`, {
      position: this.source.positionAt(start, end - start),
      hint,
    });
  }
}
