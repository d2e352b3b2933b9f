import { type App, CancelledError, type Exchange, printable, type RunEvent, UsageError } from "hail/plugin";
import { describeRequest, describeResponse, describeTimings, statusLine } from "./heads.ts";
import { Progress } from "./progress.ts";
import { openSink, type Sink, savePath } from "./sinks.ts";

/** Standard output gets the responses that were asked for. All else goes to standard error. */
export async function renderPlain(app: App): Promise<void> {
  const { flags, stderr } = app;
  if (savePath(app) !== undefined && app.selection.length > 1) {
    throw new UsageError("-s saves one response, but several requests were named", {
      hint: "name one, or redirect the output",
    });
  }
  const verbose = flags.has("verbose");
  const colors = await stderr.colors();
  const progress = new Progress(app);
  const sinks = new Map<Exchange, Sink>();
  const say = (text: string): void => stderr.write(`${printable(app.secrets.mask(text))}\n`);

  const handle = async (event: RunEvent): Promise<void> => {
    const sink = "exchange" in event && event.exchange ? sinks.get(event.exchange) : undefined;
    sink?.flush?.();
    switch (event.type) {
      case "start":
        if (event.exchange.requested) sinks.set(event.exchange, await openSink(app, event.exchange));
        return;
      case "request":
        if (verbose && !flags.has("dry-run")) stderr.write(await describeRequest(app, event.request, colors));
        return;
      case "hop":
      case "response":
        if (verbose) stderr.write(describeResponse(app, event.response, colors));
        if (event.type === "response") sink?.head(event.response);
        return;
      case "message": {
        const { direction, data } = event.message;
        const text = typeof data === "string" ? data : `(${data.length} bytes)`;
        if (direction === "info") say(text);
        else if (verbose) say(`> ${text}`);
        return;
      }
      case "log":
        if (verbose || event.level === "notice")
          say(event.level === "notice" ? event.text : `* ${event.text}`);
        return;
      case "warning":
        return app.report(event.warning, "warning");
      case "error":
        // An exchange's error waits for its result, so that it follows what had arrived.
        if (!event.exchange && !(event.error instanceof CancelledError)) await app.report(event.error);
        return;
      case "result":
        await sink?.end();
        sinks.delete(event.exchange);
        if (verbose && event.exchange.response) say(describeTimings(event.exchange));
        if (verbose && event.exchange.plugins.length > 0)
          say(`* plugins: ${event.exchange.plugins.join(", ")}`);
        if (!event.exchange.requested && event.exchange.response && stderr.isTerminal) {
          stderr.write(statusLine(event.exchange, colors, true));
        }
        return reportOutcome(app, event.exchange);
    }
  };

  for await (const event of app.events) {
    if (event.type === "chunk") {
      progress.download(event.exchange, event.bytes.length);
      sinks.get(event.exchange)?.chunk(event.bytes);
    } else if (event.type === "upload") {
      progress.upload(event.sent, event.total);
    } else if (event.type === "message" && event.message.direction === "received") {
      sinks.get(event.exchange)?.message(event.message);
    } else {
      progress.clear();
      await handle(event);
    }
  }
}

async function reportOutcome(app: App, exchange: Exchange): Promise<void> {
  const { spec, response, checks, error, outcome, requested } = exchange;
  const prefix = requested && app.selection.length === 1 ? "" : `${spec.name}: `;
  if (outcome === "cancelled") {
    if (!app.stdout.isClosed)
      app.stderr.write(response?.streaming ? "Stream cancelled by user\n" : "Cancelled\n");
    return;
  }
  for (const { passed, expression, message, position } of checks) {
    if (!passed)
      await app.report({ message: `${prefix}check failed: ${expression}`, hint: message, position });
  }
  const badStatus = response && response.status >= 400 && !checks.some((check) => check.coversStatus);
  const statusIsShown = requested && app.stdout.isTerminal && !error;
  if (badStatus && !statusIsShown) {
    const excerpt =
      requested || exchange.body?.isBinary ? "" : (exchange.body?.text().trim().slice(0, 400) ?? "");
    const message = `${prefix}the server answered ${response.status} ${response.statusText}`.trim();
    await app.report({ message: excerpt ? `${message}\n  ${excerpt}` : message });
  }
  if (error) await app.report({ ...error, message: (outcome === "skipped" ? "" : prefix) + error.message });
}
