import type { Table } from "hail/plugin";

/** Reports something that could not be carried over. */
export type Warn = (message: string) => void;

export interface ImportedRequest {
  keys: Table;
  /** The folders or tag that it is in, outermost first. Each group becomes a file. */
  group: string[];
}

/** What every source becomes, before it is laid out in files. All its text is templates. */
export interface Imported {
  /** Names the file of the requests that are in no group. */
  name: string;
  requests: ImportedRequest[];
  variables: Table;
  /** Each profile's variables. */
  profiles?: Record<string, Table>;
  /** A collection's other keys, such as `defaults`, for a source that is a collection already. */
  shared?: Table;
  /** True when the values in its requests are made up, so that none is a credential. */
  isSample?: boolean;
}

/**
 * `name`, or the first of `name 2`, `name 3`… that is free in any letter case.
 * `taken` has each name in lower case, with the last number that was tried after it.
 */
export function uniqueName(name: string, taken: Map<string, number>, joint = " "): string {
  let unique = name;
  let count = taken.get(name.toLowerCase()) ?? 1;
  while (taken.has(unique.toLowerCase())) unique = `${name}${joint}${++count}`;
  taken.set(unique.toLowerCase(), 1).set(name.toLowerCase(), count);
  return unique;
}

/** A name on one line, with no control characters, and no `#`, which would point into a file. */
export function cleanName(name: string): string {
  return name.replace(/[\s\p{Cc}]+|^#/gu, " ").trim();
}

/** `POST /users`, for a request that has no name of its own. */
export function nameFromUrl(method: string, url: string): string {
  const [, host = "", path = ""] = /^(?:[a-z][\w+.-]*:\/\/)?(?:[^/?#]*@)?([^/?#]*)([^?#]*)/i.exec(url) ?? [];
  return cleanName(`${method} ${(path.length > 1 ? path : host).replace(/[\\{}]/g, "").slice(0, 80)}`);
}

/** Letters, digits and dashes only, so that it is safe as the name of a file or profile. */
export function slug(name: string): string {
  const words =
    name
      .normalize()
      .toLowerCase()
      .match(/[\p{L}\p{N}\p{M}]+/gu) ?? [];
  return [...words.join("-")].slice(0, 50).join("").replace(/-$/, "");
}

/** Marks a request with the operation that it came from, which `--update` finds it by. */
export const OPERATION_KEY = "x-operation";
