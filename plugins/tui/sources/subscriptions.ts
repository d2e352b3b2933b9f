import { Content, messageOf, parseJson } from "hail/plugin";
import { recall } from "../effects/history.ts";
import type { Message } from "../messages.ts";
import { currentId, currentResult, currentRow, currentTarget, type Model, overridesFor } from "../model.ts";
import type { Result } from "../result.ts";
import { delay } from "../runtime/pace.ts";
import type { Subscription } from "../runtime/program.ts";
import type { Services } from "../services.ts";
import { readBody } from "../text/body.ts";
import { findMatches } from "../text/search.ts";
import { transcriptData } from "../text/transcript.ts";
import { previewTarget, readVariables } from "./preview.ts";
import { followRun } from "./run.ts";
import { watchedFolders, watchFiles } from "./watch.ts";

const SPINNER_MS = 80;
const NOTICE_MS = { info: 5000, warning: 8000, error: 12_000 };
/** Passing over a request on the way to another must not load its body. */
const RECALL_AFTER_MS = 40;
/** A filter on a body this large waits for a pause in the typing, since it holds up the screen. */
const SLOW_QUERY = { bytes: 2 ** 20, waitMs: 250 };

type Source = Subscription<Message>;

function queryInput({ body, transcript }: Result): Content | undefined {
  if (!transcript) return body?.content;
  const read = (item: string): unknown => (new Content(item).isJson ? parseJson(item) : item);
  return Content.of(transcriptData(transcript).filter(Boolean).map(read));
}

function query({ app }: Services, id: string, result: Result, source: string): Source {
  return {
    key: `query ${id} ${result.run} ${result.startedAt} ${result.outcome} ${source}`,
    async start(send, signal) {
      if (result.size > SLOW_QUERY.bytes) await delay(SLOW_QUERY.waitMs, signal);
      const input = queryInput(result);
      if (!input) return;
      try {
        const value = await (await app.plugins.query(source)).run(input);
        send({
          type: "queried",
          source,
          body: await readBody(value instanceof Content ? value : Content.of(value), signal),
        });
      } catch (error) {
        send({ type: "queried", source, error: messageOf(error) });
      }
    },
  };
}

function* selectionSources(services: Services, model: Model): Generator<Source> {
  const { app } = services;
  const { revision, viewer } = model;
  const [id, target, result] = [currentId(model), currentTarget(model), currentResult(model)];
  const [entry, { search }] = [model.latest.get(id), viewer];
  if (target) {
    yield {
      key: `preview ${revision} ${id}`,
      start: async (send) =>
        send({ type: "previewed", shown: await previewTarget(app, target, overridesFor(model)) }),
    };
  }
  if (entry && !result) {
    yield {
      key: `recall ${entry.id}`,
      async start(send, signal) {
        await delay(RECALL_AFTER_MS, signal);
        send({ type: "recalled", id, result: await recall(app, entry, signal), use: "latest" });
      },
    };
  }
  if (result && viewer.query) yield query(services, id, result, viewer.query.source);
  if (search && !search.matches) {
    yield {
      key: `search ${id} ${search.query}`,
      start: async (send, signal) =>
        send({ type: "found", matches: await findMatches(search.lines, search.query, signal) }),
    };
  }
  if (model.overlays.some((overlay) => overlay.kind === "variables")) {
    const row = currentRow(model);
    const targets = target
      ? [target]
      : row?.kind === "collection"
        ? row.requests.slice(0, 200).map((each) => each.target)
        : [];
    yield {
      key: `variables ${revision} ${id}`,
      start: async (send) =>
        send({ type: "variablesRead", variables: await readVariables(app, targets, overridesFor(model)) }),
    };
  }
}

/** What should be running for this model. When nothing is happening, that is the file watcher alone. */
export function subscriptions(services: Services, model: Model): Source[] {
  const { notice, workspace } = model;
  const running = [...model.runs.values()].filter((run) => run.isRunning);
  const folders = watchedFolders(workspace);
  const sources: Source[] = [
    { key: folders.key, start: (send, signal) => watchFiles(folders, send, signal) },
    ...selectionSources(services, model),
    ...running.map(
      (run): Source => ({
        key: `run ${run.key}`,
        start: (send, signal) =>
          followRun(services, run, overridesFor(model, run.given.profile), send, signal),
      }),
    ),
  ];
  if (running.length > 0) {
    sources.push({
      key: "spinner",
      start(send, signal) {
        const timer = setInterval(() => send({ type: "tick", now: Date.now() }), SPINNER_MS);
        signal.addEventListener("abort", () => clearInterval(timer));
      },
    });
  }
  if (notice) {
    sources.push({
      key: `notice ${notice.serial}`,
      start: (send, signal) =>
        delay(NOTICE_MS[notice.level], signal).then(() => send({ type: "noticeExpired" })),
    });
  }
  return sources;
}
