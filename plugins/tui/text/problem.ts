import { type Diagnostic, formatDiagnostic } from "hail/plugin";
import { cleanLines } from "./cells.ts";
import { bold, red, yellow } from "./style.ts";

/** An error or warning as the command line shows it, with its place and hint. */
export function problemRows(problem: Diagnostic, severity: "error" | "warning" = "error"): string[] {
  const paint = severity === "error" ? red : yellow;
  return cleanLines(formatDiagnostic(problem, severity).trimEnd()).map((row, at) =>
    at === 0 ? row.replace(/^\w+:/, (label) => bold(paint(label))) : row.replace(/(?<=\| +)\^+$/, paint),
  );
}
