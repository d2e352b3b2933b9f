import { type App, type Contributions, compareContent, formatSize, UsageError } from "hail/plugin";
import type { Effect, Message } from "../messages.ts";
import { diffReader } from "../overlays/diff.ts";
import { historyMenu } from "../overlays/menus.ts";
import type { Send } from "../runtime/program.ts";
import { type Services, specOf } from "../services.ts";
import { copyText } from "./clipboard.ts";
import { readWorkspace, saveBody, saveDraft } from "./files.ts";
import { latestRuns, recall, replay } from "./history.ts";
import { openInEditor, openInPager, readableText } from "./programs.ts";

const MAX_COMPARED_BYTES = 10_000_000;

const say = (text: string): Message => ({ type: "notice", level: "info", text });

async function curl<Kind extends "importers" | "exporters">(
  app: App,
  kind: Kind,
): Promise<Contributions[Kind]> {
  const found = await app.plugins.get(kind, "curl");
  if (found) return found;
  throw new UsageError("no plugin knows curl commands", { hint: "look at the disable setting" });
}

/** Does what `update` asked for. What comes of it goes back as messages. */
export async function perform(services: Services, effect: Effect, send: Send<Message>): Promise<void> {
  const { app, terminal } = services;
  const reload = async (): Promise<void> => send({ type: "loaded", workspace: await readWorkspace(app) });
  const warnings: string[] = [];
  const warn = (text: string): void => void warnings.push(app.secrets.mask(text));
  const sendWithWarnings = (message: Message): void => {
    send(message);
    if (warnings.length > 0) send({ type: "notice", level: "warning", text: warnings.join("; ") });
  };
  switch (effect.type) {
    case "quit":
      return services.quit();
    case "suspend":
      return terminal.suspend();
    case "redraw":
      return terminal.refresh();
    case "reload":
      return reload();
    case "useProfile":
      app.useProfile(effect.name);
      return reload();
    case "saveVariable":
      app.save(effect.name, effect.value);
      return reload();
    case "readHistory":
      return send({ type: "historyRead", latest: latestRuns(app) });
    case "listHistory": {
      const { file, spec } = effect.target;
      const entries = app.history.list({ file, name: spec.name });
      return send(
        entries.length > 0
          ? { type: "open", overlay: historyMenu(effect.target, entries) }
          : say("This request has no history yet"),
      );
    }
    case "recall":
      return send({
        type: "recalled",
        id: effect.id,
        use: effect.use,
        result: await recall(app, effect.entry, app.signal),
      });
    case "replay":
      return send(await replay(app, effect.target, effect.entry));
    case "save":
      return send(await saveDraft(app, effect.draft));
    case "importCurl": {
      const keys = await (await curl(app, "importers"))(effect.text, warn);
      app.createRequest(keys);
      return sendWithWarnings({ type: "create", keys });
    }
    case "copyCurl": {
      const { definitions, variables } = effect.overrides;
      // An exporter previews the request, and must see the variables as they were edited here.
      const preview: App["preview"] = (spec, options) =>
        app.preview(spec, { definitions, variables, ...options });
      const edited: App = Object.create(app, { preview: { value: preview } });
      copyText(
        terminal,
        (await (await curl(app, "exporters"))(specOf(app, effect.target), edited, warn)).trimEnd(),
      );
      return sendWithWarnings(say("Copied the request as curl"));
    }
    case "copy":
      copyText(terminal, typeof effect.content === "string" ? effect.content : readableText(effect.content));
      return send(say(`Copied ${effect.what}`));
    case "saveBody":
      return send(saveBody(effect));
    case "page":
      return openInPager(services, effect.content);
    case "openEditor":
      await openInEditor(services, effect.file, effect.line);
      return reload();
    case "compare": {
      const { left, right } = effect;
      if (Math.max(left.content.bytes.length, right.content.bytes.length) > MAX_COMPARED_BYTES) {
        throw new UsageError(
          `a body is over the limit of ${formatSize(MAX_COMPARED_BYTES)} for a diff here`,
          { hint: "save both, and compare the files" },
        );
      }
      return send({
        type: "open",
        overlay: diffReader(left.name, right.name, compareContent(left.content, right.content)),
      });
    }
    case "answer":
      return services.questions.answer(effect.id, effect.answer);
    case "transmit":
      return services.sockets.get(effect.run)?.(effect.data);
  }
}
