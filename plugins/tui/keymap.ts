import { type Diagnostic, didYouMean } from "hail/plugin";
import { ACTIONS, type Action, BINDINGS, type Scope } from "./bindings.ts";

/** Each action's keys. A key that the user bound is taken from the default that had it in that scope. */
export type Keymap = ReadonlyMap<Action, readonly string[]>;

const NAMED =
  /^(enter|escape|tab|space|backspace|delete|insert|home|end|up|down|left|right|f([1-9]|1[0-2]))$/;
const ALIASES = new Map(
  Object.entries({
    esc: "escape",
    return: "enter",
    pageup: "pageUp",
    pgup: "pageUp",
    pagedown: "pageDown",
    pgdn: "pageDown",
  }),
);
const LABELS = new Map(
  Object.entries({
    escape: "Esc",
    up: "↑",
    down: "↓",
    left: "←",
    right: "→",
    pageUp: "PgUp",
    pageDown: "PgDn",
  }),
);

/** A key as the decoder names it, from any usual spelling. */
function keyName(written: string): string | undefined {
  const [, prefix = "", base = ""] = /^((?:(?:ctrl|alt|shift)[+-])*)(.+)$/i.exec(written) ?? [];
  const modifiers = ["shift", "ctrl", "alt"].filter((each) => prefix.toLowerCase().includes(each));
  const lower = base.toLowerCase();
  if ([...base].length === 1 && modifiers.length === 0) return base === " " ? "space" : base;
  if (/^[a-z]$/.test(lower) && modifiers.join() === "shift") return base.toUpperCase();
  const name = ALIASES.get(lower) ?? (NAMED.test(lower) || lower.length === 1 ? lower : undefined);
  return name && [...modifiers, name].join("+");
}

export function keyLabel(name: string): string {
  if ([...name].length === 1) return name;
  return name.replace(/\w+/g, (word) => LABELS.get(word) ?? word.charAt(0).toUpperCase() + word.slice(1));
}

export function readKeymap(rebound: Record<string, string[]> = {}): {
  keymap: Keymap;
  warnings: Diagnostic[];
} {
  const keymap = new Map<Action, readonly string[]>();
  const warnings: Diagnostic[] = [];
  for (const [name, written] of Object.entries(rebound)) {
    const action = ACTIONS.find((each) => each === name);
    const unknown = written.find((key) => !keyName(key));
    if (!action) {
      warnings.push({ message: `[keys] has no action "${name}"`, hint: didYouMean(name, ACTIONS) });
    } else if (unknown !== undefined) {
      warnings.push({
        message: `[keys] ${name}: "${unknown}" is not a key`,
        hint: 'write "x", "ctrl+x" or "f5"',
      });
    } else
      keymap.set(
        action,
        written.flatMap((key) => keyName(key) ?? []),
      );
  }
  const taken = new Set(
    [...keymap].flatMap(([action, keys]) => keys.map((key) => `${BINDINGS[action].scope} ${key}`)),
  );
  for (const action of ACTIONS) {
    const { scope, keys } = BINDINGS[action];
    if (!keymap.has(action))
      keymap.set(
        action,
        keys.filter((key) => !taken.has(`${scope} ${key}`)),
      );
  }
  return { keymap, warnings };
}

export function actionFor(keymap: Keymap, scopes: readonly Scope[], key: string): Action | undefined {
  for (const scope of scopes) {
    for (const [action, keys] of keymap)
      if (BINDINGS[action].scope === scope && keys.includes(key)) return action;
  }
  return undefined;
}

/** The action's first key, as a text may name it. */
export function keyFor(keymap: Keymap, action: Action): string {
  return keyLabel(keymap.get(action)?.[0] ?? "(unbound)");
}
