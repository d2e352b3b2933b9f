import {
  type App,
  CancelledError,
  type Diagnostic,
  type Exchange,
  isTable,
  type RunOptions,
} from "hail/plugin";
import type { Message } from "../messages.ts";
import type { Overrides } from "../model.ts";
import type { Run } from "../result.ts";
import { pace } from "../runtime/pace.ts";
import type { Send } from "../runtime/program.ts";
import { maskedProblem, type Services, specOf, warningMessage } from "../services.ts";
import { Report } from "./report.ts";
import { offersOf, outbox } from "./socket.ts";

/** Saves a login's token as `{{token}}`, and says so. */
async function keepToken(
  app: App,
  { spec, body, response, outcome, truncated, profile }: Exchange,
): Promise<string | undefined> {
  const succeeded = outcome === "passed" && response && response.status < 300 && !response.streaming;
  // A replay under another profile must not hand its token to the active one.
  if (!succeeded || !body || truncated || spec.extract?.token || profile !== app.profile) return undefined;
  const isJson = body.bytes.length < 2 ** 20 && !body.isBinary && body.isJson;
  const data = isJson ? body.json() : undefined;
  const token =
    isTable(data) && [data.token, data.accessToken].find((each) => typeof each === "string" && each);
  if (typeof token !== "string") return undefined;
  app.secrets.add(token);
  app.save("token", token);
  const source = (await app.variables([spec])).find(({ name }) => name === "token")?.source;
  const hidden = source && source !== "saved" ? `, but the token in ${source} hides it` : "";
  return `Saved the token as {{token}}${profile ? ` for ${profile}` : ""}${hidden}`;
}

/** Runs requests, and reports on them until they end or `signal` fires. */
export async function followRun(
  services: Services,
  run: Run,
  overrides: Overrides,
  send: Send<Message>,
  signal: AbortSignal,
): Promise<void> {
  const { app, questions, sockets } = services;
  const report = new Report(app, run.key, send, signal);
  let error: Diagnostic | undefined;
  try {
    let specs = run.targets.map((target) => specOf(app, target));
    const [first] = specs;
    const options: RunOptions = {
      ...overrides,
      ...run.given,
      variables: { ...overrides.variables, ...run.given.variables },
      signal,
      prompt: questions.prompt(signal),
    };
    const offers = first?.id === run.owner ? await offersOf(app, first, options) : undefined;
    if (first && offers) {
      // With no script of its own, the connection stays open for what the user sends.
      const { push, input } = outbox(signal);
      sockets.set(run.key, push);
      options.input = input;
      specs = [{ ...first, messages: [], body: undefined }];
      report.change(first.id, { offers });
    }
    const rest = pace(signal);
    for await (const event of app.run(specs, options)) {
      if (event.type === "warning") send(warningMessage(app, event.warning));
      else if (event.type !== "error") await report.take(event);
      else if (!event.exchange && !(event.error instanceof CancelledError))
        error = maskedProblem(app, event.error);
      const notice = event.type === "result" && (await keepToken(app, event.exchange));
      if (notice) report.note(notice);
      await rest();
    }
  } catch (thrown) {
    error = maskedProblem(app, thrown);
  } finally {
    sockets.delete(run.key);
  }
  report.flush();
  send({ type: "finished", run: run.key, now: Date.now(), error });
}
