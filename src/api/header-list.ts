export type Pair = readonly [name: string, value: string];

/** Headers as they are on the wire: order, letter case and repeats are kept. Lookups ignore case. */
export class HeaderList implements Iterable<Pair> {
  private pairs: Pair[];

  constructor(pairs: Iterable<Pair> = []) {
    this.pairs = pairs instanceof HeaderList ? pairs.pairs.slice() : [...pairs];
  }

  /** The value, with repeats joined by a comma, or null as in `fetch`. */
  get(name: string): string | null {
    const values = this.getAll(name);
    return values.length === 0 ? null : values.join(", ");
  }

  getAll(name: string): string[] {
    const values: string[] = [];
    for (const pair of this.pairs) if (sameName(pair[0], name)) values.push(pair[1]);
    return values;
  }

  has(name: string): boolean {
    for (const pair of this.pairs) if (sameName(pair[0], name)) return true;
    return false;
  }

  /** Replaces the header where it stands, or adds it at the end. */
  set(name: string, value: string): void {
    const index = this.pairs.findIndex((pair) => sameName(pair[0], name));
    this.delete(name);
    this.pairs.splice(index < 0 ? this.pairs.length : index, 0, [name, String(value)]);
  }

  append(name: string, value: string): void {
    this.pairs.push([name, String(value)]);
  }

  delete(name: string): void {
    this.pairs = this.pairs.filter((pair) => !sameName(pair[0], name));
  }

  /** Lower-case names. Repeats are joined, except `set-cookie`, which cannot be and is always a list. */
  toJSON(): Record<string, string | string[]> {
    const result: Record<string, string | string[]> = Object.create(null);
    for (const [written, value] of this.pairs) {
      const name = written.toLowerCase();
      const earlier = result[name];
      if (name === "set-cookie") result[name] = [...(earlier ?? []), value];
      else result[name] = earlier === undefined ? value : `${earlier}, ${value}`;
    }
    return result;
  }

  [Symbol.iterator](): Iterator<Pair> {
    return this.pairs[Symbol.iterator]();
  }
}

function sameName(a: string, b: string): boolean {
  return a.length === b.length && (a === b || a.toLowerCase() === b.toLowerCase());
}
