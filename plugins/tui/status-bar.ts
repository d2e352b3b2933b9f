import { ACTIONS, type Action, BINDINGS, type Binding } from "./bindings.ts";
import { currentRun, currentTarget, type Model, type Notice } from "./model.ts";
import { isLive } from "./result.ts";
import { activeScopes, workingKey } from "./scopes.ts";
import { clean, shorten, spread, widthOf } from "./text/cells.ts";
import { accent, bold, dim, green, inverse, magenta, red, type Style, yellow } from "./text/style.ts";

export const NOTICE_STYLES: Record<Notice["level"], Style> = { info: green, warning: yellow, error: red };

function hint(model: Model, action: Action, label: string): string[] {
  const key = workingKey(model, action);
  return key ? [`${accent(bold(key))} ${dim(label)}`] : [];
}

function hints(model: Model, width: number): string {
  const [scopes, overlay] = [activeScopes(model), model.overlays.at(-1)];
  if (!overlay && model.sidebar.tree.length === 0)
    return [hint(model, "newRequest", "new"), hint(model, "quit", "quit")].flat().join("  ");
  const isMoot: Partial<Record<Action, boolean>> = {
    save: !scopes.includes("typing") && !currentTarget(model)?.changes,
    accept: overlay?.kind === "reader",
  };
  const run = currentRun(model);
  const cancels = run?.isRunning && !isLive(model.results.get(run.owner));
  const listed = ACTIONS.flatMap((action) => {
    const binding: Binding = BINDINGS[action];
    const [label, ...where] = binding.hint ?? [];
    const fits = (where.length > 0 ? where : [binding.scope]).some((scope) => scopes.includes(scope));
    return label && fits && !isMoot[action] ? hint(model, action, label) : [];
  });
  let row = "";
  for (const each of [...(cancels ? hint(model, "cancel", "cancel") : []), ...listed]) {
    if (widthOf(row + each) <= width) row += `${each}  `;
  }
  return row.trimEnd();
}

export function viewStatusBar(model: Model): string {
  const { workspace, notice, size } = model;
  const name = shorten(clean(workspace.profile ?? "no profile"), Math.max(4, size.width >> 2));
  const paint = !workspace.profile ? dim : /prod|live/i.test(name) ? red : magenta;
  const chip = paint(inverse(` ${name} `));
  const help = notice ? "" : hint(model, "help", "help ").join("");
  const room = size.width - widthOf(chip) - 1;
  const middle = notice
    ? NOTICE_STYLES[notice.level](clean(notice.text))
    : hints(model, room - widthOf(help) - 2);
  return `${chip} ${spread(middle, help, room)}`;
}
