import { type App, CancelledError, type Exchange, type Prompt, UsageError } from "hail/plugin";
import type { Row } from "./data-rows.ts";
import { errorResult, type Group, isFailure, type Result, resultOf, skippedResult } from "./result.ts";
import type { Suite } from "./suites.ts";
import type { TextReport } from "./text-report.ts";

const LONG_STREAM_MS = 10_000;

export interface Round {
  app: App;
  report: TextReport;
  prompt: Prompt | undefined;
  jobs: number;
}

/** Runs each file once for each row. Groups come back in the files' order, however they ran. */
export async function runSuites(round: Round, suites: Suite[], rows: Row[] | undefined): Promise<Group[]> {
  const work = suites.flatMap((suite) =>
    (rows && !suite.collection.error ? rows : [undefined]).map((row, index) => {
      const group: Group = {
        file: suite.collection.file,
        row: row && index + 1,
        startedAt: Date.now(),
        results: [],
      };
      return { suite, row, group };
    }),
  );
  round.report.begin(work.reduce((sum, { suite }) => sum + suite.specs.length, 0));
  const stop = new AbortController();
  const queue = work.values();
  const worker = async (): Promise<void> => {
    for (const { suite, row, group } of queue) await runGroup(round, suite, row, group, stop);
  };
  try {
    await Promise.all(Array.from({ length: Math.min(round.jobs, work.length) }, worker));
  } finally {
    stop.abort();
    round.report.stop();
  }
  return work.map(({ group }) => group);
}

async function runGroup(
  round: Round,
  suite: Suite,
  row: Row | undefined,
  group: Group,
  stop: AbortController,
): Promise<void> {
  const { app, report } = round;
  const { collection, specs } = suite;
  const pending = new Map(specs.map((spec) => [spec.id, spec]));
  /** Variables that a request which did not pass should have extracted, each with that request's name. */
  const owed = new Map<string, string>();
  let stream: Timer | undefined;
  const add = (result: Result): void => {
    group.results.push(result);
    report.add(group, result);
    if (isFailure(result) && app.flags.has("bail")) stop.abort();
  };
  const prompt: Prompt | undefined =
    round.prompt &&
    (async (question) => {
      if (owed.has(question.message)) throw new UsageError(`missing variable: ${question.message}`);
      return (round.prompt as Prompt)(question);
    });
  const settle = (exchange: Exchange): void => {
    const { spec, outcome, requested, error } = exchange;
    if (outcome === "cancelled") return stop.abort();
    pending.delete(spec.id);
    if (outcome === "passed" && !requested) return;
    const cause = causeOf(error?.message, owed);
    if (outcome !== "passed") for (const name in spec.extract) owed.set(name, spec.name);
    add(
      cause
        ? skippedResult(spec.name, cause, spec)
        : resultOf(exchange, app.secrets, app.flags.has("verbose")),
    );
  };

  group.startedAt = Date.now();
  if (collection.error) add(errorResult(collection.name, collection.error));
  else if (!stop.signal.aborted && !app.signal.aborted) {
    const options = { hermetic: true, independent: true, variables: row, prompt, signal: stop.signal };
    for await (const event of suite.app.run(specs, options)) {
      if (event.type === "start") report.running(event.exchange.spec.name);
      else if (event.type === "warning") report.warn(event.warning);
      else if (event.type === "log" && (event.level === "notice" || app.flags.has("verbose")))
        report.say(event.text);
      else if (event.type === "response" && event.response.streaming)
        stream = warnIfEndless(event.exchange, report);
      else if (event.type === "error" && !event.exchange && !(event.error instanceof CancelledError))
        add(errorResult(collection.name, event.error));
      else if (event.type === "result") {
        clearTimeout(stream);
        settle(event.exchange);
      }
    }
  }
  report.end(group);
  for (const spec of pending.values()) group.results.push(skippedResult(spec.name, "it was not run", spec));
}

/** A variable that is missing because an earlier request failed is that failure's effect, not a second one. */
function causeOf(message: string | undefined, owed: Map<string, string>): string | undefined {
  const names = /^missing variables?: (.+)/.exec(message ?? "")?.[1]?.split(", ") ?? [];
  const [first] = names;
  if (first && names.every((name) => owed.has(name)))
    return `it needs ${first} from "${owed.get(first)}", which did not pass`;
  return /^\{\{.*\}\}: it needs ".*", which did not pass$/.test(message ?? "") ? message : undefined;
}

function warnIfEndless({ spec }: Exchange, report: TextReport): Timer | undefined {
  if (spec.maxSeconds !== undefined) return undefined;
  const warning = {
    message: `"${spec.name}" is still streaming`,
    hint: "if it never ends, give it maxSeconds or maxEvents, or pass --for SECONDS",
  };
  return setTimeout(() => report.warn(warning), LONG_STREAM_MS);
}
