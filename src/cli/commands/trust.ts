import { printable } from "../../api/printable.ts";
import { rehearse } from "../../engine/preview.ts";
import { RunState } from "../../engine/run-state.ts";
import { surveyTrust } from "../../engine/trust-survey.ts";
import { describeTrust, type TrustItem } from "../../host/trust.ts";
import type { CoreApp } from "../app.ts";

/** `hail trust`. Running it is the consent: it prints what it allowed, and asks nothing more. */
export async function manageTrust(app: CoreApp): Promise<number> {
  const { services, session, root } = app;
  const lines = (items: TrustItem[]): string =>
    items.map((item) => `  ${printable(describeTrust(item)).replaceAll("\n", "\n    ")}\n`).join("");
  if (app.flags.has("list")) {
    const all = session.state.workspaces("trust").map((workspace) => {
      const items = [...session.state.all(workspace, "trust").values()] as TrustItem[];
      return { workspace, items: distinct(items) };
    });
    if (await app.print(all)) return 0;
    for (const { workspace, items } of all) app.write(`${printable(workspace)}\n${lines(items)}`);
    if (all.length === 0) app.stderr.write("No workspace is trusted.\n");
    return 0;
  }
  if (app.flags.has("revoke")) {
    const had = session.state.clear(root, "trust") > 0;
    app.write(`${printable(root)} ${had ? "is no longer" : "was not"} trusted.\n`);
    return 0;
  }

  const specs = (await app.list()).flatMap((collection) => collection.requests);
  const items = await surveyTrust(services, specs);
  // A path or raw command built from variables is known only once they are filled in.
  const run = new RunState(services, {}, app.signal);
  for (const spec of specs) items.push(...(await rehearse(run, spec, true)).call.wanted);
  const wanted = distinct(items);
  services.trust.grant(wanted);
  if (await app.print({ workspace: root, items: wanted.map(({ kind, text }) => ({ kind, text })) })) return 0;
  app.write(
    wanted.length === 0
      ? `Nothing in ${printable(root)} needs trust.\n`
      : `${printable(root)} is now trusted to:\n${lines(wanted)}hail asks again if any of this changes. Undo with "hail trust --revoke".\n`,
  );
  return 0;
}

function distinct(items: TrustItem[]): TrustItem[] {
  return [...new Map(items.map((item) => [describeTrust(item), item])).values()];
}
