import { definePlugin, type QueryFunction } from "hail/plugin";
import { COLLECTIONS } from "./collections.ts";
import { DATES } from "./dates.ts";
import { ENCODINGS } from "./encodings.ts";
import { NUMBERS } from "./numbers.ts";
import { PATTERNS } from "./patterns.ts";
import { TEXT } from "./text.ts";

const functions: Record<string, QueryFunction> = {};
for (const table of [COLLECTIONS, DATES, ENCODINGS, NUMBERS, PATTERNS, TEXT]) {
  // A key lists a function's name and then its synonyms.
  for (const [key, definition] of Object.entries(table)) {
    const [name = "", ...synonyms] = key.split(" ");
    functions[name] = definition;
    for (const synonym of synonyms) functions[synonym] = { ...definition, summary: `The same as ${name}` };
  }
}

export default definePlugin({ name: "functions", functions });
