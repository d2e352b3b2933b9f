import type { Flags } from "../api/app.ts";
import { didYouMean } from "../api/diagnostic.ts";
import { UsageError } from "../api/errors.ts";
import type { Flag } from "../api/plugin.ts";

export interface Parsed {
  args: string[];
  flags: Flags;
}

/** cac would turn `007` into 7 and take `-1` for a flag. No argument can hold this mark, which stops both. */
const MARK = "\0";

/** Spells every flag as `--name` or `--name=value`, and marks values and positional arguments as text. */
export function normalize(argv: readonly string[], table: readonly Flag[], lenient = false): string[] {
  const words: string[] = [];
  for (let index = 0; index < argv.length; index++) {
    const word = argv[index] as string;
    if (word === "--") return [...words, ...argv.slice(index + 1).map((rest) => MARK + rest)];
    if (word[0] !== "-" || !/^--?[a-z]/i.test(word)) {
      words.push(MARK + word);
      continue;
    }
    const [, long, joined] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    for (let at = 1; at < word.length; at++) {
      const flag = table.find((each) => (long ? each.name === long : each.short === word[at]));
      if (!flag && lenient) break;
      if (!flag) {
        const hint = didYouMean(
          long ? `--${long}` : `-${word}`,
          table.map(({ name }) => `--${name}`),
        );
        throw new UsageError(`unknown flag ${long ? `--${long}` : `-${word[at]}`}`, {
          hint: hint ?? "see --help",
        });
      }
      const attached = long ? joined : word.slice(at + 1) || undefined;
      const value = flag.value ? (attached ?? argv[++index]) : joined;
      if (!lenient) checkValue(flag, value);
      words.push(flag.value ? `--${flag.name}=${MARK}${value ?? ""}` : `--${flag.name}`);
      if (long || flag.value) break;
    }
  }
  return words;
}

function checkValue({ name, value: label, choices }: Flag, value: string | undefined): void {
  if (label && value === undefined)
    throw new UsageError(`--${name} needs a value`, { hint: `write --${name} ${label}` });
  if (!label && value !== undefined) throw new UsageError(`--${name} takes no value`);
  if (value !== undefined && choices && !choices.includes(value)) {
    throw new UsageError(`--${name} cannot be "${value}"`, { hint: `choose one of ${choices.join(", ")}` });
  }
}

/** A first look, before the command and so its flags are known. */
export function peek(argv: readonly string[], table: readonly Flag[]): { args: string[]; plugins: string[] } {
  const words = normalize(argv, table, true);
  const after = (prefix: string): string[] =>
    words.filter((word) => word.startsWith(prefix)).map((word) => word.slice(prefix.length));
  return { args: after(MARK), plugins: after(`--plugin=${MARK}`) };
}

async function collect(
  words: string[],
  given: Flag[],
): Promise<{ args: readonly string[]; options: Record<string, unknown> }> {
  const cli = (await import("cac")).cac();
  for (const { name, value, summary } of given) cli.option(`--${name}${value ? " <value>" : ""}`, summary);
  // Positional arguments go first, so that none is taken for the value of a switch.
  const ordered = words.toSorted((a, b) => Number(b.startsWith(MARK)) - Number(a.startsWith(MARK)));
  return cli.parse(["", "", ...ordered], { run: false });
}

export async function parseArgs(argv: readonly string[], table: readonly Flag[]): Promise<Parsed> {
  const words = normalize(argv, table);
  const spelled = new Set(words.map((word) => word.split("=", 1)[0]));
  const given = table.filter(({ name }) => spelled.has(`--${name}`));
  const { args, options } =
    given.length > 0 ? await collect(words, given) : { args: words, options: {} as Record<string, unknown> };
  const unmark = (value: unknown): string => String(value).slice(1);
  const has = (name: string): boolean => given.some((flag) => flag.name === name);
  const all = (name: string): string[] => {
    const values = has(name)
      ? [options[name.replace(/(?<=[a-z])-([a-z])/g, (_, letter) => letter.toUpperCase())]].flat()
      : [];
    return values.filter((value) => typeof value === "string").map(unmark);
  };
  const get = (name: string): string | undefined => all(name).at(-1);
  const number = (name: string): number | undefined => {
    const text = get(name);
    if (text === undefined) return undefined;
    if (/^(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
    throw new UsageError(`--${name} needs a number of 0 or more, not "${text}"`);
  };
  return { args: args.map(unmark), flags: { has, all, get, number } };
}
