import type { VariableSpec } from "../api/spec.ts";
import { about, boolean, convert, list, number, record, type Shape, table, tableOr, text } from "./shapes.ts";

const detailed = table({
  value: about("The value, or the default when interactive.", text),
  interactive: about("Ask for it each time, unless -e gives it.", boolean),
  secret: about("Mask it wherever it appears.", boolean),
  description: text,
  options: about("The values to choose from.", list(text)),
  active: about("The index of the option in use, from 0.", number),
  aliases: about("Short names for options, by index.", record(number)),
});

const variable: Shape<VariableSpec> = convert(tableOr(detailed, text), (read, at) => {
  const locate: VariableSpec["locate"] = () => at.position();
  if (typeof read === "string") return { value: read, locate };
  const { active, ...rest } = read;
  const option = (index: number, ...path: string[]): string =>
    read.options?.[index] ??
    at
      .at(...path)
      .fail(`there is no option ${index}`, `${at.label} has ${read.options?.length ?? 0}, counted from 0`);
  for (const [alias, index] of Object.entries(read.aliases ?? {})) option(index, "aliases", alias);
  const chosen = read.options && (active !== undefined || read.value === undefined);
  return { ...rest, value: chosen ? option(active ?? 0, "active") : (read.value ?? ""), locate };
});

export const variables: Shape<Record<string, VariableSpec>> = about(
  "Values for {{name}}. A definition may use other variables and $(command).",
  record(variable),
);
