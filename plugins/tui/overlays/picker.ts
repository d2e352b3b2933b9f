import type { Action, Scope } from "../bindings.ts";
import type { Message } from "../messages.ts";
import { clamp, clean, spread, widthOf } from "../text/cells.ts";
import { type Field, field, viewField } from "../text/field.ts";
import { keepInView } from "../text/scroll.ts";
import { accent, bold, dim, selected } from "../text/style.ts";
import type { OverlayKind } from "./overlay.ts";
import { centred } from "./place.ts";

export interface Choice {
  /** Both are safe for the terminal, and may be styled. */
  label: string;
  detail?: string;
  /** What each key does with it. */
  on: Partial<Record<Action, Message>>;
}

/** A list to choose from. With `input`, typing narrows it. */
export interface Picker {
  kind: "picker";
  title: string;
  choices: readonly Choice[];
  cursor: number;
  top: number;
  input?: Field;
  scope?: Scope;
  onClose?: Message;
}

export function picker(title: string, choices: readonly Choice[], more: Partial<Picker> = {}): Picker {
  const cursor = Math.max(0, more.cursor ?? 0);
  return { kind: "picker", title, choices, top: 0, input: field(), ...more, cursor };
}

function textOf({ label, detail = "" }: Choice): string {
  return Bun.stripANSI(`${label} ${detail}`).toLowerCase();
}

/** Those with every word typed. One that has the text whole, and earlier, comes first. */
function matching({ choices, input }: Picker): readonly Choice[] {
  const typed = input?.text.trim().toLowerCase();
  if (!typed) return choices;
  const rank = (choice: Choice): number => `${textOf(choice).padEnd(999)}${typed}`.indexOf(typed);
  return choices
    .filter((choice) => typed.split(" ").every((word) => textOf(choice).includes(word)))
    .sort((a, b) => rank(a) - rank(b));
}

/** Whether a letter is free to move the cursor, as j and k do elsewhere: nothing is typed, and no word starts with it. */
export function startsNoSearch({ choices, input }: Picker, letter: string | undefined): boolean {
  if (!letter || input?.text) return false;
  return !choices.some((choice) => ` ${textOf(choice)}`.includes(` ${letter.toLowerCase()}`));
}

const headRows = ({ input }: Picker): number => (input ? 2 : 0);

export const PICKER: OverlayKind<Picker> = {
  scopes: ({ scope }) => (scope ? [scope] : []),

  place(overlay, screen) {
    const widths = overlay.choices.map(({ label, detail = "" }) => widthOf(label) + widthOf(detail) + 4);
    const width = clamp(Math.max(widthOf(overlay.title) + 4, ...widths.slice(0, 200)), 36, 96);
    return centred(screen, width, clamp(overlay.choices.length, 1, 28) + headRows(overlay));
  },

  update(overlay, event, room) {
    const [choices, height] = [matching(overlay), room.height - headRows(overlay)];
    const top = keepInView(overlay.top, overlay.cursor, height, choices.length);
    const choose = (index: number, action: Action): ReturnType<typeof PICKER.update> => {
      const message = choices[index]?.on[action];
      return message ? [undefined, message] : [overlay];
    };
    switch (event.type) {
      case "typed":
        return [{ ...overlay, input: event.input, cursor: 0, top: 0 }];
      case "scroll":
        return [{ ...overlay, top, cursor: clamp(overlay.cursor + event.rows, 0, choices.length - 1) }];
      case "click":
        return event.row < headRows(overlay)
          ? [overlay]
          : choose(top + event.row - headRows(overlay), "accept");
      case "action":
        if (event.action !== "close") return choose(overlay.cursor, event.action);
        return overlay.onClose ? [undefined, overlay.onClose] : [undefined];
    }
  },

  view(overlay, { width, height: all }) {
    const [choices, height] = [matching(overlay), all - headRows(overlay)];
    const top = keepInView(overlay.top, overlay.cursor, height, choices.length);
    const rows = choices.slice(top, top + height).map(({ label, detail = "" }, at) => {
      const row = spread(label, detail, width);
      return top + at === overlay.cursor ? selected(row) : row;
    });
    const head = overlay.input
      ? [`${accent("›")} ${viewField(overlay.input, width - 2)}`, dim("─".repeat(width))]
      : [];
    return {
      title: bold(clean(overlay.title)),
      position: dim(choices.length > height ? `${overlay.cursor + 1}/${choices.length}` : ""),
      rows: [...head, ...(rows.length > 0 ? rows : [dim("Nothing matches")])],
      scroll: { top, shown: height, total: choices.length },
    };
  },
};
