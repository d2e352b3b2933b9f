import { displayPath } from "../../api/diagnostic.ts";
import { formatTable, printable } from "../../api/printable.ts";
import type { CoreApp } from "../app.ts";

/** `hail list`. A broken file is reported, and hides no other. */
export async function listRequests(app: CoreApp): Promise<number> {
  const collections = await app.list();
  const requests = collections.flatMap((collection) => collection.requests);
  const rows = requests.map(({ file = "", name, method, url }) => ({
    file: displayPath(file),
    name,
    method,
    url,
  }));
  if (!(await app.print(rows))) {
    const { bold, dim, cyan } = await app.stdout.colors();
    const line = (text: string): string => printable(text).replace(/\s+/g, " ");
    for (const collection of collections.filter((each) => each.requests.length > 0)) {
      const table = collection.requests.map(({ name, method, url }) => [
        "",
        cyan(line(method)),
        line(name),
        dim(line(url)),
      ]);
      app.write(
        `${bold(line(collection.name))}  ${dim(line(displayPath(collection.file)))}\n${formatTable(table)}`,
      );
    }
    if (collections.length === 0) {
      app.stderr.write(
        `No requests in ${printable(app.target)}. Start with "hail init", "hail import" or "hail demo".\n`,
      );
    }
  }
  for (const { error, warnings } of collections) {
    for (const warning of warnings) await app.report(warning, "warning");
    if (error) await app.report(error);
  }
  // With anything to list, the listing has done its job. `hail check` is the one that fails.
  return requests.length === 0 && collections.some((collection) => collection.error) ? 2 : 0;
}
