import { formatDuration, formatSize, type HistoryEntry } from "hail/plugin";
import { ACTIONS, type Action, BINDINGS, SCOPES, type Scope } from "../bindings.ts";
import { type Keymap, keyLabel } from "../keymap.ts";
import type { Workspace } from "../model.ts";
import { verdictBadge } from "../panes/badges.ts";
import { nameOf, type Offer, type Target } from "../result.ts";
import { clean, dateAndTime, fit, shorten } from "../text/cells.ts";
import { accent, bold, dim, green, magenta, methodStyle } from "../text/style.ts";
import { type Choice, type Picker, picker } from "./picker.ts";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

function keysOf(keymap: Keymap, action: Action): string {
  return clean((keymap.get(action) ?? []).map(keyLabel).join(" "));
}

/** Every binding, with those that hold just now first. Enter runs one of those. */
export function helpMenu(keymap: Keymap, scopes: readonly Scope[]): Picker {
  const rank = (action: Action): number =>
    [...scopes, ...Object.keys(SCOPES)].indexOf(BINDINGS[action].scope);
  const choices = ACTIONS.toSorted((a, b) => rank(a) - rank(b)).map((action): Choice => {
    const { scope, summary } = BINDINGS[action];
    return {
      label: `${accent(fit(keysOf(keymap, action), 18))} ${summary}`,
      detail: dim(SCOPES[scope]),
      on: scopes.includes(scope) ? { accept: { type: "action", action } } : {},
    };
  });
  return picker("Help", choices);
}

export function paletteMenu(keymap: Keymap, scopes: readonly Scope[]): Picker {
  const offered = [...scopes, "sidebar", "editor", "viewer"].filter((scope) => scope !== "move");
  const actions = ACTIONS.filter(
    (action) =>
      offered.includes(BINDINGS[action].scope) && !["palette", "select", "left", "right"].includes(action),
  );
  return picker(
    "Commands",
    actions.map((action) => ({
      label: BINDINGS[action].summary,
      detail: accent(keysOf(keymap, action)),
      on: { accept: { type: "action", action } },
    })),
  );
}

export function profileMenu({ profile, profiles }: Workspace): Picker {
  const choices = profiles.map(
    (name): Choice => ({
      label: clean(name),
      detail: name === profile ? green("● active") : "",
      on: { accept: { type: "do", effect: { type: "useProfile", name } } },
    }),
  );
  return picker("Profile", choices, { cursor: profiles.indexOf(profile ?? "") });
}

export function methodMenu(id: string, current: string): Picker {
  const choices = METHODS.map(
    (method): Choice => ({
      label: methodStyle(method)(bold(method)),
      on: { accept: { type: "changed", id, changes: { method } } },
    }),
  );
  return picker("Method", choices, { cursor: METHODS.indexOf(current) });
}

export function offerMenu(run: number, offers: readonly Offer[]): Picker {
  return picker(
    "Send a message",
    offers.map(({ label, data }) => ({
      label: shorten(clean(label), 90),
      on: { accept: { type: "do", effect: { type: "transmit", run, data } } },
    })),
  );
}

export function historyMenu(target: Target, entries: readonly HistoryEntry[]): Picker {
  const { id } = target;
  const choices = entries.map((entry): Choice => {
    const facts = formatDuration(entry.duration).padStart(8) + formatSize(entry.size).padStart(10);
    return {
      label: `${dateAndTime(entry.time)}  ${fit(verdictBadge(entry, 0), 4)}${dim(facts)}`,
      detail: magenta(clean(entry.profile ?? "")),
      on: {
        accept: { type: "do", effect: { type: "recall", id, entry, use: "chosen" } },
        pinRun: { type: "do", effect: { type: "recall", id, entry, use: "pin" } },
        replay: { type: "do", effect: { type: "replay", target, entry } },
      },
    };
  });
  return picker(`History of ${nameOf(target)}`, choices, { input: undefined, scope: "history" });
}
