import type { Question } from "hail/plugin";
import type { Message } from "../messages.ts";
import { clamp, clean, cleanLines, wrap } from "../text/cells.ts";
import { type Field, field, viewField } from "../text/field.ts";
import { accent, bold, dim } from "../text/style.ts";
import type { Overlay, OverlayKind } from "./overlay.ts";
import { picker } from "./picker.ts";
import { centred, widthWithin } from "./place.ts";

const WIDTH = 64;

/** Asks for a line of text, or with no `input`, for yes or no. */
export interface Dialog {
  kind: "dialog";
  title: string;
  /** Safe for the terminal. They are wrapped and scroll, and are never cut. */
  rows: readonly string[];
  top: number;
  input?: Field;
  onAnswer(answer: string): Message | undefined;
  onClose?: Message;
  /** It asks whether to quit. */
  isQuit?: boolean;
}

export function textDialog(
  title: string,
  rows: string[],
  input: Field,
  onAnswer: Dialog["onAnswer"],
): Dialog {
  return { kind: "dialog", title, rows, top: 0, input, onAnswer };
}

export function confirmDialog(title: string, rows: string[], onYes: Message): Dialog {
  return {
    kind: "dialog",
    title,
    rows,
    top: 0,
    onAnswer: (answer) => (answer === "yes" ? onYes : undefined),
  };
}

/** A question from a run or a plugin, which waits for the `answer` effect. */
export function questionDialog(id: number, question: Question): Overlay {
  const onAnswer = (answer?: string): Message => ({ type: "do", effect: { type: "answer", id, answer } });
  const shared = { question: id, onClose: onAnswer() };
  const message = cleanLines(question.message).map(bold);
  switch (question.kind) {
    case "select": {
      const choices = question.choices.map((choice) => ({
        label: clean(choice),
        on: { accept: onAnswer(choice) },
      }));
      const cursor = question.choices.indexOf(question.initial ?? "");
      return { ...picker(question.message, choices, { cursor }), ...shared };
    }
    case "text": {
      const { initial = "", secret } = question;
      const rows = initial
        ? [...message, dim(`Enter alone gives ${secret ? "the default" : clean(initial)}`)]
        : message;
      return {
        ...textDialog("Value needed", rows, field("", { secret }), (text) => onAnswer(text || initial)),
        ...shared,
      };
    }
    case "confirm": {
      const rows = [...message, ...(question.details ?? []).flatMap(cleanLines).map((row) => `  ${row}`)];
      return { kind: "dialog", title: "Confirm", rows, top: 0, onAnswer, ...shared };
    }
  }
}

function wrapped({ rows }: Dialog, width: number): string[] {
  return rows.flatMap((row) => wrap(row, width));
}

export const DIALOG: OverlayKind<Dialog> = {
  scopes: ({ input }) => (input ? [] : ["confirm"]),

  place(dialog, screen) {
    const { length } = wrapped(dialog, widthWithin(screen, WIDTH));
    return centred(screen, WIDTH, length + (length > 0 ? 2 : 1));
  },

  update(dialog, event, { width, height }) {
    if (event.type === "typed") return [{ ...dialog, input: event.input }];
    if (event.type === "scroll") {
      return [
        { ...dialog, top: clamp(dialog.top + event.rows, 0, wrapped(dialog, width).length - height + 2) },
      ];
    }
    const action = event.type === "action" ? event.action : undefined;
    const answer =
      action === "accept" ? dialog.input?.text : action === "yes" || action === "no" ? action : undefined;
    if (answer === undefined && action !== "close") return [dialog];
    const message = answer === undefined ? dialog.onClose : dialog.onAnswer(answer);
    return message ? [undefined, message] : [undefined];
  },

  view(dialog, { width, height }) {
    const { title, input, top } = dialog;
    const all = wrapped(dialog, width);
    const shown = Math.max(0, height - 2);
    const hidden = all.length - top - shown;
    const last = input
      ? `${accent("›")} ${viewField(input, width - 2)}`
      : `${accent(bold("y"))}es or ${accent(bold("n"))}o`;
    return {
      title: bold(clean(title)),
      rows:
        all.length > 0
          ? [...all.slice(top, top + shown), hidden > 0 ? accent(`↓ ${hidden} more to read`) : "", last]
          : [last],
      scroll: { top, shown, total: all.length },
    };
  },
};
