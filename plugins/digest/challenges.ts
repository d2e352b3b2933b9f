export interface Challenge {
  /** In lower case, as the names of the parameters are. */
  scheme: string;
  parameters: Map<string, string>;
}

/** A word alone starts a challenge. With `=` and a value, quoted or not, it is a parameter. */
const ITEM = /([^\s,="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/gs;

/** Reads a WWW-Authenticate header, where commas part both challenges and their parameters. */
export function parseChallenges(header: string): Challenge[] {
  const challenges: Challenge[] = [];
  for (const [, word = "", quoted, bare] of header.matchAll(ITEM)) {
    const value = quoted?.replace(/\\(.)/gs, "$1") ?? bare;
    if (value === undefined) challenges.push({ scheme: word.toLowerCase(), parameters: new Map() });
    else challenges.at(-1)?.parameters.set(word.toLowerCase(), value);
  }
  return challenges;
}
