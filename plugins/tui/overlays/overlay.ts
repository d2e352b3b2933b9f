import type { Action, Scope } from "../bindings.ts";
import type { Message } from "../messages.ts";
import type { Size } from "../runtime/terminal.ts";
import type { Panel, Rect } from "../text/box.ts";
import type { Field } from "../text/field.ts";
import { DIALOG, type Dialog } from "./dialog.ts";
import { PICKER, type Picker } from "./picker.ts";
import { READER, type Reader } from "./reader.ts";
import { VARIABLES, type Variables } from "./variables.ts";

export type Overlay = (Picker | Dialog | Reader | Variables) & {
  /** The id of the question that it asks for a run or a plugin. */
  question?: number;
};

export type OverlayEvent =
  | { type: "action"; action: Action }
  | { type: "typed"; input: Field }
  | { type: "scroll"; rows: number }
  | { type: "click"; row: number };

/** The overlay as it is next, or undefined once it has closed; and what it has to tell the rest. */
export type OverlayStep<T> = readonly [T | undefined, ...Message[]];

export interface OverlayKind<T> {
  scopes(overlay: T): Scope[];
  place(overlay: T, screen: Size): Rect;
  update(overlay: T, event: OverlayEvent, room: Rect): OverlayStep<T>;
  view(overlay: T, room: Rect): Panel;
}

const KINDS = { picker: PICKER, dialog: DIALOG, reader: READER, variables: VARIABLES };

export function kindOf(overlay: Overlay): OverlayKind<Overlay> {
  return KINDS[overlay.kind] as OverlayKind<Overlay>;
}
