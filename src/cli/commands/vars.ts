import { formatTable, printable } from "../../api/printable.ts";
import { MASK } from "../../variables/secrets.ts";
import type { CoreApp } from "../app.ts";

const SHOWN_WIDTH = 80;

/** `hail vars`. Commands are shown and not run. */
export async function showVariables([file, ...names]: string[], app: CoreApp): Promise<number> {
  const { workspace } = app.services;
  if (app.flags.has("clear")) {
    app.forget();
    app.stderr.write(`Forgot the saved values, cookies and tokens of ${printable(app.root)}\n`);
    return 0;
  }
  const specs = file
    ? await app.select(app.target, names)
    : (await app.list()).flatMap((each) => each.requests);
  workspace.assertProfile(app.profile);
  const hide = !app.flags.has("reveal");
  const rows = (await app.variables(specs)).map(({ name, value, secret, source, hides, definition }) => ({
    name,
    value: value === undefined ? null : secret && hide && value ? MASK : app.secrets.mask(value),
    source: source ?? null,
    hides,
    secret,
    interactive: definition?.interactive === true,
  }));
  if (await app.print(rows)) return 0;

  const { bold, dim, red } = await app.stdout.colors();
  const line = (text: string): string => {
    const flat = printable(text).replace(/\r?\n/g, "␊");
    return app.stdout.isTerminal && flat.length > SHOWN_WIDTH ? `${flat.slice(0, SHOWN_WIDTH - 1)}…` : flat;
  };
  const table = rows.map(({ name, value, source, hides, interactive }) => [
    line(name),
    (value === null ? red("(missing)") : line(value)) + (interactive ? dim(" [interactive]") : ""),
    line(source ?? ""),
    dim(line(hides.join(", "))),
  ]);
  if (rows.length > 0) app.write(formatTable([["NAME", "VALUE", "SOURCE", "HIDES"].map(bold), ...table]));
  else app.stderr.write("No variables are defined or used here.\n");
  return 0;
}
