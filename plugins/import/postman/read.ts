import { isSecretName, isTable, stringifyJson, type Table } from "hail/plugin";
import { cleanName, type Imported, nameFromUrl, slug, type Warn } from "../imported.ts";
import { tableOf, tablesOf, textOf } from "../source.ts";
import { tidy } from "../tidy.ts";
import { readAuth } from "./auth.ts";
import { readRequest } from "./request.ts";
import { readScripts } from "./scripts.ts";
import { DYNAMIC, descriptionOf, enabled, variablesOf } from "./text.ts";

/** In the collection's JSON: a name that a template reads or a script sets. */
const USED_NAME = /(?<=\{\{|\.set\w*\(\s*\\?["'`])[\w-]+/g;

/** What an item gets from the folders around it. */
interface Inherited {
  group: string[];
  auth?: Table;
  variables: Table;
  behaviour: Table;
  extract: Record<string, string>;
  assert: string[];
}

/** Reads a Postman collection of version 2.0 or 2.1. */
export function readPostman(collection: Table, warn: Warn): Imported {
  const name = cleanName(textOf(tableOf(collection.info).name)) || "requests";
  const imported: Imported = { name, requests: [], variables: variablesOf(collection.variable) };
  const taken = new Set(Array.from(stringifyJson(collection).matchAll(USED_NAME), ([name]) => name));

  const visit = (item: Table, outer: Inherited): void => {
    const isRoot = item === collection;
    const title = cleanName(textOf(item.name));
    const note: Warn = (message) =>
      warn(`${isRoot ? name : [...outer.group, title].join(" / ")}: ${message}`);
    const request = typeof item.request === "string" ? { url: item.request } : tableOf(item.request);
    const { extract, assert, lost } = readScripts(item.event);
    for (const { when, statements } of lost) {
      const more = statements.length > 1 ? ` and ${statements.length - 1} more` : "";
      note(`left out of its ${when} script: ${statements[0]?.slice(0, 60)}${more}`);
    }
    const here: Inherited = {
      group: isRoot || item.request ? outer.group : [...outer.group, title],
      auth: readAuth(request.auth ?? item.auth, outer.auth, note),
      variables: isRoot ? {} : { ...outer.variables, ...variablesOf(item.variable) },
      behaviour: { ...outer.behaviour, ...tableOf(item.protocolProfileBehavior) },
      extract: { ...outer.extract, ...extract },
      assert: [...new Set([...outer.assert, ...assert])],
    };
    for (const child of enabled(item.item)) visit(child, here);
    if (!item.request) return;

    const draft = readRequest(request, here.behaviour, taken, note);
    if (!draft.url) return note("it has no URL, and is left out");
    const used = JSON.stringify([draft, here.auth]);
    for (const [, dynamic = ""] of used.matchAll(/\{\{(\$\w+)\}\}/g)) {
      if (!DYNAMIC.includes(dynamic))
        warn(`hail has no {{${dynamic}}}; give it a value with -e '${dynamic}=…'`);
    }
    const keys = tidy({
      ...draft,
      name: title || nameFromUrl(draft.method, draft.url),
      description: descriptionOf(request.description ?? item.description),
      auth: here.auth,
      variables: { ...here.variables, ...tableOf(draft.variables) },
      extract: here.extract,
      assert: here.assert,
    });
    imported.requests.push({ keys, group: here.group });
  };
  visit(collection, { group: [], variables: {}, behaviour: {}, extract: {}, assert: [] });

  // A definition would hide the value that an earlier run extracted and saved.
  for (const variable of new Set(
    imported.requests.flatMap(({ keys }) => Object.keys(tableOf(keys.extract))),
  )) {
    if (imported.variables[variable])
      warn(`the starting value of ${variable} is left out, as a request extracts it`);
    delete imported.variables[variable];
  }
  return { ...imported, variables: withoutBlanks(imported.variables, isSecretName) };
}

/** An environment becomes a profile, and Postman's globals become plain variables. */
export function readEnvironment(environment: Table): Imported {
  // It becomes part of the name of an env file.
  const name = slug(textOf(environment.name)) || "postman";
  // A blank is there for a script or the user to fill in.
  const variables = withoutBlanks(variablesOf(tablesOf(environment.values)), () => true);
  if (environment._postman_variable_scope === "globals") return { name, requests: [], variables };
  return { name, requests: [], variables: {}, profiles: { [name]: variables } };
}

function withoutBlanks(variables: Table, isWanted: (name: string) => boolean): Table {
  const isBlank = ([name, value]: [string, unknown]): boolean =>
    isTable(value) ? value.value === "" : value === "" && isWanted(name);
  return Object.fromEntries(Object.entries(variables).filter((entry) => !isBlank(entry)));
}
