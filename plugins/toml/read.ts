import type { Table } from "hail/plugin";
import { parse } from "smol-toml";

/** A multi-line string gets LF on every platform, so that a checkout with CRLF sends the same bytes. */
export function readToml(text: string): Table {
  return parse(text.replaceAll("\r\n", "\n"), { integersAsBigInt: "asNeeded" });
}
