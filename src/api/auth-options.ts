import type { Context } from "./context.ts";
import { didYouMean } from "./diagnostic.ts";
import { UsageError } from "./errors.ts";
import { isTable } from "./exact-json.ts";
import type { Table } from "./spec.ts";

/** The keys that a scheme takes. A list names the choices of an optional key. */
export type AuthKeys = Record<string, "required" | "optional" | readonly string[]>;

export type AuthOptions<Keys extends AuthKeys> = {
  -readonly [Key in keyof Keys]: Keys[Key] extends "required"
    ? string
    : (Keys[Key] extends readonly string[] ? Keys[Key][number] : string) | undefined;
};

/**
 * Checks an `auth` table and gives its values as text. An empty value counts as missing, a list is joined
 * with spaces, and an unknown key is a warning.
 * @example const { secret, header } = readAuth(options, context, { secret: "required", header: "optional" });
 */
export function readAuth<const Keys extends AuthKeys>(
  options: Table,
  context: Pick<Context, "spec" | "warn">,
  keys: Keys,
): AuthOptions<Keys> {
  const known = Object.keys(keys);
  const at = (key: string): ReturnType<Context["spec"]["locate"]> => context.spec.locate("auth", key);
  for (const key of Object.keys(options)) {
    if (key === "type" || key.startsWith("x-") || known.includes(key)) continue;
    const hint = didYouMean(key, known) ?? `it takes ${known.join(", ")}`;
    context.warn({ message: `${options.type} auth has no key "${key}"`, position: at(key), hint });
  }
  const values = Object.entries(keys).map(([key, rule]) => {
    const fail = (problem: string, hint: string): never => {
      throw new UsageError(`${options.type} auth ${problem}`, { position: at(key), hint });
    };
    const items = [options[key] ?? ""].flat();
    if (items.some(isTable)) fail(`needs text for "${key}", not a table`, `write ${key} = "…"`);
    const value = items.join(" ") || undefined;
    if (rule === "required" && value === undefined)
      fail(`needs "${key}"`, `add ${key} = "…" to the auth table, or give its variable a value`);
    if (typeof rule !== "string" && value !== undefined && !rule.includes(value))
      fail(`has an unknown ${key} = "${value}"`, didYouMean(value, rule) ?? `use one of: ${rule.join(", ")}`);
    return [key, value];
  });
  return Object.fromEntries(values);
}
