import type { HeaderList } from "hail/plugin";
import type { ShellVariables } from "./shell-words.ts";

export type Warn = (message: string) => void;

/** A flag and its value, not yet quoted. */
export type Option = readonly [flag: string, value?: string];

/** A curl command while it is put together. */
export interface CurlCommand {
  /** The path and query. */
  target: string;
  headers: HeaderList;
  options: Option[];
  /** Shell commands, already quoted, whose output is the body. */
  input: string[];
  variables: ShellVariables;
  warn: Warn;
}
