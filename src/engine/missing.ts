import { didYouMean, displayPath } from "../api/diagnostic.ts";
import { UsageError } from "../api/errors.ts";
import { locateUse } from "../variables/templates.ts";
import { ENV_FILE } from "../workspace/workspace.ts";
import type { Call } from "./call.ts";

/** Fails if what has been filled in so far needed a variable that nothing defines. */
export async function assertNoneMissing(call: Call): Promise<void> {
  const missing = [...call.scope.missing].filter((name) => !call.run.keepsMissing(name));
  if (missing.length > 0) throw await missingError(call, missing);
}

/** Names every missing variable, with the likeliest way to supply each. */
export async function missingError(
  { services, spec, scope, run }: Call,
  names: readonly string[],
): Promise<UsageError> {
  const { library, workspace } = services;
  const requests = (await run.allCollections())
    .concat(library.known)
    .flatMap((collection) => collection.requests);
  const known = scope.sources.flatMap((source) => [...source.names()]);
  const profiles = [...(await workspace.profilesIn(workspace.folder))];
  const hints = names.flatMap((name) => {
    const extractors = requests.filter((other) => other.extract?.[name] !== undefined);
    const giver = extractors.find((other) => other.file === spec.file) ?? extractors[0];
    if (giver) {
      const where = giver.file === spec.file ? "" : ` in ${displayPath(giver.file ?? "")}`;
      return `${name} is extracted by "${giver.name}"${where}: run that first, or add it to dependsOn`;
    }
    const profile = profiles.find(([, each]) => Object.hasOwn(each.variables, name))?.[0];
    if (profile) return `${name} is set in the profile "${profile}": choose it with -p ${profile}`;
    const near = didYouMean(name, known);
    return near ? `${name}: ${near}` : [];
  });
  const [first = ""] = names;
  return new UsageError(`missing variable${names.length > 1 ? "s" : ""}: ${names.join(", ")}`, {
    position: locateUse(spec, first),
    hint: [
      ...hints,
      `give a value with -e ${first}=…, in [variables] or in ${ENV_FILE}; or write \\{{ for literal braces`,
    ].join("\n"),
  });
}
