import {
  type App,
  CancelledError,
  type Diagnostic,
  HailError,
  messageOf,
  type Prompt,
  type RequestSpec,
} from "hail/plugin";
import type { Message } from "./messages.ts";
import { changesToSend } from "./panes/request-text.ts";
import type { Target } from "./result.ts";
import type { Send } from "./runtime/program.ts";
import type { Terminal } from "./runtime/terminal.ts";

/** What effects and subscriptions work with. `update` and `view` never see it. */
export interface Services {
  app: App;
  terminal: Terminal;
  questions: Questions;
  /** Writes to each open WebSocket, by the key of its run. */
  sockets: Map<number, (data: string | Uint8Array) => void>;
  quit(): void;
}

/** The questions that are waiting for the user. */
export class Questions {
  private readonly waiting = new Map<number, (answer: string | undefined) => void>();
  private count = 0;

  /** `send` must outlive the run that asks, so that a cancelled run's dialog can be taken down. */
  constructor(private readonly send: Send<Message>) {}

  prompt(signal?: AbortSignal): Prompt {
    return (question) =>
      new Promise((resolve, reject) => {
        signal?.throwIfAborted();
        const id = ++this.count;
        this.waiting.set(id, (answer) =>
          answer === undefined ? reject(new CancelledError()) : resolve(answer),
        );
        signal?.addEventListener("abort", () => {
          this.answer(id, undefined);
          this.send({ type: "withdrawn", id });
        });
        this.send({ type: "asked", id, question });
      });
  }

  answer(id: number, answer: string | undefined): void {
    this.waiting.get(id)?.(answer);
    this.waiting.delete(id);
  }
}

/** The request that a target stands for, validated with its changes. */
export function specOf(app: App, target: Target): RequestSpec {
  const { spec, changes, isNew, file } = target;
  if (!changes) return spec;
  if (!isNew) return app.createRequest(changesToSend(target), spec);
  // A new request takes only the file's defaults from the neighbour that it is built on.
  const borrowed = [...Object.keys(spec.written), "params", "headers", "variables", "messages", "body"];
  const cleared = Object.fromEntries(borrowed.map((key) => [key, undefined]));
  return { ...app.createRequest({ ...cleared, ...changes }, spec), file };
}

/** Anything that was thrown or reported, with its secrets masked. */
export function maskedProblem({ secrets }: App, thrown: unknown): Diagnostic {
  const isDiagnostic =
    thrown instanceof HailError || (thrown instanceof Object && !(thrown instanceof Error));
  const { hint, position } = isDiagnostic ? (thrown as Diagnostic) : ({} as Partial<Diagnostic>);
  return {
    message: secrets.mask(messageOf(thrown)),
    hint: hint && secrets.mask(hint),
    position: position && { ...position, text: position.text && secrets.mask(position.text) },
  };
}

export function warningMessage(app: App, warning: Diagnostic): Message {
  const { message, hint } = maskedProblem(app, warning);
  return { type: "notice", level: "warning", text: hint ? `${message}; ${hint}` : message };
}
