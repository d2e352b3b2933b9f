import { printable } from "../../api/printable.ts";
import type { CoreApp } from "../app.ts";

/** `hail profile`. `-p` holds for one run only, so that one look at production does not stick. */
export async function chooseProfile([name]: string[], app: CoreApp): Promise<number> {
  await app.list();
  if (name !== undefined || app.flags.has("clear")) {
    app.useProfile(name);
    app.stderr.write(
      name ? `Using the profile ${printable(name)} from now on\n` : "No profile is remembered now\n",
    );
    return 0;
  }
  const rows = app.profiles.map((each) => ({ name: each, active: each === app.profile }));
  if (await app.print(rows)) return 0;
  for (const row of rows) app.write(`${row.active ? "*" : " "} ${printable(row.name)}\n`);
  if (rows.length === 0)
    app.stderr.write("No profiles. Add [profiles.NAME] to hail.toml, or a .parley.env.NAME file.\n");
  return 0;
}
