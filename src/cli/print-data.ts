import type { App } from "../api/app.ts";
import { checkNesting, stringifyJson } from "../api/exact-json.ts";
import { printable } from "../api/printable.ts";

/** Prints data as `-o` asks. False means that text was asked for, which is the caller's to print. */
export async function printData(app: Pick<App, "settings" | "stdout">, data: unknown): Promise<boolean> {
  const { output = "text" } = app.settings;
  if (output === "text") return false;
  if (output === "yaml") checkNesting(data);
  const text =
    output === "json"
      ? `${stringifyJson(data, 2)}\n`
      : (await import("yaml")).stringify(data, { lineWidth: 0 });
  app.stdout.write(app.stdout.isTerminal ? printable(text) : text);
  return true;
}
