import { emitKeypressEvents, type Key } from "node:readline";
import type { Output } from "../api/app.ts";
import type { Colors } from "../api/colors.ts";
import type { Question } from "../api/context.ts";
import { CancelledError } from "../api/errors.ts";
import { printable } from "../api/printable.ts";

const SHOWN_CHOICES = 10;

interface State {
  typed: string;
  cursor: number;
}

/** Asks one question on standard error, and reads the answer from the keyboard. */
export async function askOnTerminal(
  question: Question,
  output: Output,
  signal: AbortSignal,
): Promise<string> {
  const colors = await output.colors();
  const { stdin } = process;
  const start = question.kind === "select" ? question.choices.indexOf(question.initial ?? "") : 0;
  const state: State = { typed: "", cursor: Math.max(0, start) };
  let rows = 0;
  const draw = (lines: string[]): void => {
    const width = (process.stderr.columns || 80) - 1;
    const cut = lines.flatMap((line) =>
      Bun.wrapAnsi(line, width, { hard: true, wordWrap: false, trim: false }).split("\n"),
    );
    output.write(`${rows > 1 ? `\x1b[${rows - 1}A` : ""}\r\x1b[J${cut.join("\r\n")}`);
    rows = cut.length;
  };
  if (question.kind === "confirm") {
    for (const line of question.details ?? [])
      output.write(`  ${printable(line).replaceAll("\n", "\n    ")}\n`);
  }

  emitKeypressEvents(stdin);
  stdin.setRawMode(true).resume();
  const { promise, resolve, reject } = Promise.withResolvers<string>();
  const cancel = (): void => reject(new CancelledError());
  const onKey = (text: string | undefined, key: Key): void => {
    if (key.name === "escape" || (key.ctrl && (key.name === "c" || key.name === "d"))) return cancel();
    const answer = key.name === "return" || key.name === "enter" ? answerOf(question, state) : undefined;
    if (answer !== undefined) return resolve(answer);
    edit(state, text, key, matches(question, state).length);
    draw(view(question, state, colors));
  };
  stdin.on("keypress", onKey).once("end", cancel);
  signal.addEventListener("abort", cancel);
  try {
    draw(view(question, state, colors));
    const answer = await promise;
    const hidden = question.kind === "text" && question.secret;
    draw([`${title(question, colors)} ${colors.cyan(hidden ? "(hidden)" : printable(answer))}`]);
    return answer;
  } finally {
    output.write("\r\n");
    signal.removeEventListener("abort", cancel);
    stdin.off("keypress", onKey).off("end", cancel).setRawMode(false).pause();
  }
}

function edit(state: State, text: string | undefined, key: Key, choices: number): void {
  const step = key.name === "down" || key.name === "tab" ? 1 : key.name === "up" ? -1 : 0;
  if (step !== 0) {
    state.cursor = choices > 0 ? (state.cursor + step + choices) % choices : 0;
    return;
  }
  if (key.name === "backspace") state.typed = [...state.typed].slice(0, -1).join("");
  else if (key.ctrl && key.name === "u") state.typed = "";
  else if (text && !key.ctrl && !key.meta && text >= " ") state.typed += text;
  state.cursor = 0;
}

/** The choices that contain what was typed. A number picks by place. */
function matches(question: Question, { typed }: State): string[] {
  if (question.kind !== "select") return [];
  const numbered =
    /^\d+$/.test(typed) && !question.choices.includes(typed) && question.choices[Number(typed) - 1];
  return numbered
    ? [numbered]
    : question.choices.filter((choice) => choice.toLowerCase().includes(typed.toLowerCase()));
}

function answerOf(question: Question, state: State): string | undefined {
  switch (question.kind) {
    case "text":
      return state.typed || (question.initial ?? "");
    case "confirm":
      return /^y(es)?$/i.test(state.typed.trim()) ? "yes" : "no";
    case "select":
      return matches(question, state)[state.cursor];
  }
}

function title({ message }: Question, colors: Colors): string {
  return `${colors.green("?")} ${colors.bold(printable(message))}`;
}

function view(question: Question, state: State, colors: Colors): string[] {
  const ask = (aside: string, typed: string): string =>
    `${title(question, colors)} ${aside && `${colors.dim(aside)} `}${printable(typed)}`;
  switch (question.kind) {
    case "confirm":
      return [ask("[y/N]", state.typed)];
    case "text": {
      const initial = question.initial ? `[${question.secret ? "****" : printable(question.initial)}]` : "";
      return [ask(initial, question.secret ? "*".repeat(state.typed.length) : state.typed)];
    }
    case "select": {
      const first = Math.max(0, state.cursor - SHOWN_CHOICES + 1);
      const rows = matches(question, state)
        .slice(first, first + SHOWN_CHOICES)
        .map((choice, index) => {
          const row = `${question.choices.indexOf(choice) + 1}. ${printable(choice)}`;
          return first + index === state.cursor ? colors.cyan(`> ${row}`) : `  ${row}`;
        });
      return [...rows, ask("[↑↓, or type]", state.typed)];
    }
  }
}
