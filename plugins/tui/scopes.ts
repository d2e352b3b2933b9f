import type { Action, Scope } from "./bindings.ts";
import { actionFor, keyLabel } from "./keymap.ts";
import { currentResult, type Model } from "./model.ts";
import { kindOf } from "./overlays/overlay.ts";
import { isLive } from "./result.ts";
import { editField, type Field } from "./text/field.ts";

/** The field that has the keyboard. */
export function activeField(model: Model): Field | undefined {
  const overlay = model.overlays.at(-1);
  if (overlay) return "input" in overlay ? overlay.input : undefined;
  return model[model.focus].input;
}

/** The scopes whose bindings hold just now, innermost first. */
export function activeScopes(model: Model): Scope[] {
  const overlay = model.overlays.at(-1);
  if (overlay) return [...kindOf(overlay).scopes(overlay), "dialog", "move"];
  if (model.sidebar.tree.length === 0) return ["global"];
  const { focus } = model;
  if (model[focus].input) return focus === "editor" ? ["typing", "global"] : ["dialog", "move", "global"];
  const result = currentResult(model);
  const live: Scope[] = !isLive(result)
    ? []
    : result?.offers && focus === "viewer"
      ? ["socket", "stream"]
      : ["stream"];
  return [...live, focus, "move", "global"];
}

/** The label of the first key that would run an action just now, if one would. */
export function workingKey(model: Model, action: Action): string | undefined {
  const [{ keymap }, scopes, input] = [model.workspace, activeScopes(model), activeField(model)];
  const isTyped = (name: string): boolean =>
    input !== undefined &&
    (name.length === 1 || editField({ ...input, text: "", cursor: 0 }, { type: "key", name }) !== undefined);
  const key = keymap
    .get(action)
    ?.find((name) => !isTyped(name) && actionFor(keymap, scopes, name) === action);
  return key && keyLabel(key);
}
