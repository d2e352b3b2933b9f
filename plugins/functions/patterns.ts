import type { QueryFunction } from "hail/plugin";

function patternOf(written: string, global = false): RegExp {
  const [, source, flags = ""] = /^\/(.*)\/([a-z]*)$/s.exec(written) ?? [];
  if (source === undefined) throw new SyntaxError("the pattern comes first, written '/pattern/flags'");
  return new RegExp(source, global && !flags.includes("g") ? `${flags}g` : flags);
}

/** A group that took no part in the match is null. */
function groupsOf(match: RegExpMatchArray | null): (string | null)[] | null {
  return match && Array.from(match, (group) => group ?? null);
}

export const PATTERNS: Record<string, QueryFunction> = {
  regex_test: {
    signature: ["string", "string"],
    summary: "Whether a pattern matches: ('/pattern/flags', text)",
    call: (pattern: string, text: string) => patternOf(pattern).test(text),
  },
  regex_match: {
    signature: ["string", "string"],
    summary: "The first match and its groups, or null",
    call: (pattern: string, text: string) => groupsOf(text.match(patternOf(pattern))),
  },
  regex_match_all: {
    signature: ["string", "string"],
    summary: "Every match, each with its groups",
    call: (pattern: string, text: string) => Array.from(text.matchAll(patternOf(pattern, true)), groupsOf),
  },
  regex_replace: {
    signature: ["string", "string", "string"],
    summary: "Replaces the first match, or all with the g flag: (pattern, replacement, text)",
    call: (pattern: string, replacement: string, text: string) =>
      text.replace(patternOf(pattern), replacement),
  },
};
