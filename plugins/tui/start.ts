import { type App, CancelledError, messageOf } from "hail/plugin";
import { readWorkspace } from "./effects/files.ts";
import { perform } from "./effects/perform.ts";
import type { Effect, Message } from "./messages.ts";
import { initialModel, type Model } from "./model.ts";
import { runProgram, type Send, type Subscription } from "./runtime/program.ts";
import { catchStrayOutput } from "./runtime/stray-output.ts";
import { Terminal } from "./runtime/terminal.ts";
import { maskedProblem, Questions, type Services, warningMessage } from "./services.ts";
import { subscriptions } from "./sources/subscriptions.ts";
import { update } from "./update/update.ts";
import { view } from "./view.ts";

/** Keys, the window's size, and whatever else in the process has something to say. */
function surroundings({ app, terminal }: Services, send: Send<Message>, signal: AbortSignal): void {
  terminal.listen(send, (size) => send({ type: "resized", size }), signal);
  app.onWarning((warning) => send(warningMessage(app, warning)));
  signal.addEventListener("abort", () => app.onWarning((warning) => void app.report(warning, "warning")));
  catchStrayOutput(
    (text) => send({ type: "notice", level: "info", text: app.secrets.mask(text) }),
    (error) =>
      send({ type: "notice", level: "error", text: app.secrets.mask(`Uncaught error: ${messageOf(error)}`) }),
    signal,
  );
}

/** Shows the TUI until the user quits or a signal arrives. The terminal is put back however it ends. */
export async function start(app: App): Promise<number> {
  const workspace = await readWorkspace(app, false);
  const terminal = new Terminal(app.stdout);
  const quitting = new AbortController();
  let post: Send<Message> = () => {};
  const questions = new Questions((message) => post(message));
  const services: Services = { app, terminal, questions, sockets: new Map(), quit: () => quitting.abort() };
  const always: Subscription<Message> = {
    key: "surroundings",
    start(send, signal) {
      post = send;
      surroundings(services, send, signal);
    },
  };
  await runProgram<Model, Message, Effect>(
    {
      update,
      subscriptions: (model) => [always, ...subscriptions(services, model)],
      draw: (model) => terminal.draw(view(model)),
      perform: (effect, send) => perform(services, effect, send),
      failed: (error) =>
        error instanceof CancelledError
          ? { type: "notice", level: "info", text: "Cancelled" }
          : { type: "failed", problem: maskedProblem(app, error) },
    },
    initialModel(terminal.size, app.root),
    [
      { type: "loaded", workspace },
      { type: "do", effect: { type: "readHistory" } },
      { type: "launch", specs: app.selection },
    ],
    AbortSignal.any([app.signal, quitting.signal]),
  );
  return 0;
}
