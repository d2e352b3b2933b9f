import { Content, formatSize } from "hail/plugin";
import { keyFor } from "../keymap.ts";
import { roomOf } from "../layout.ts";
import { currentId, currentResult, currentRow, currentRun, type Model } from "../model.ts";
import { isLive, type Result } from "../result.ts";
import { workingKey } from "../scopes.ts";
import { type Body, hexLines } from "../text/body.ts";
import { clean, count, spread, wrap } from "../text/cells.ts";
import { viewField } from "../text/field.ts";
import { type Lines, linesOf } from "../text/lines.ts";
import { problemRows } from "../text/problem.ts";
import { accent, dim, green, red, yellow } from "../text/style.ts";
import { transcriptData, transcriptLines } from "../text/transcript.ts";
import { chainRow, noteRows, runLines } from "./run-view.ts";
import type { ViewerPage } from "./viewer.ts";
import { TAB_ROWS } from "./viewer-tabs.ts";

/** The body as shown: filtered, if there is a filter. */
export function shownContent(model: Model): Content | undefined {
  return model.viewer.query?.body?.content ?? contentOf(currentResult(model));
}

export function contentOf(result: Result | undefined): Content | undefined {
  if (!result?.transcript) return result?.body?.content;
  return new Content(
    transcriptData(result.transcript)
      .map((item) => `${item}\n`)
      .join(""),
    "text/plain",
  );
}

function streamRow({ viewer, workspace }: Model, result: Result, width: number): string {
  const key = (action: "stop" | "bottom" | "send" | "disconnect"): string => keyFor(workspace.keymap, action);
  const dropped = result.transcript?.dropped;
  const ending =
    result.outcome === "cancelled"
      ? "Stream stopped"
      : result.outcome === "error" || (result.head?.status ?? 0) >= 400
        ? red("Stream failed")
        : green("Stream completed");
  const live = result.offers
    ? `${green("● Connected")}  ${key("disconnect")} to disconnect`
    : accent(`Streaming… ${key("stop")} to stop`);
  const state = isLive(result)
    ? live
    : result.offers
      ? `○ Disconnected  ${key("send")} to reconnect`
      : ending;
  const notes = [
    isLive(result) && !viewer.follows ? yellow(`paused, ${key("bottom")} follows`) : "",
    dropped ? dim(`${count(dropped, "line")} dropped`) : "",
  ].filter(Boolean);
  const beside = notes.join("  ");
  return Bun.stringWidth(`${state} ${beside}`) <= width
    ? spread(state, beside, width)
    : `${state}\n${beside}`;
}

/** The rows between the tabs and the text. */
function rowsAbove(model: Model, result: Result, width: number): string[] {
  const run = currentRun(model);
  const rows = run?.owner === currentId(model) && run.steps.length > 1 ? [chainRow(model, run, width)] : [];
  if (model.viewer.tab !== "Body") return rows;
  if (result.transcript && result.head) rows.push(...streamRow(model, result, width).split("\n"));
  if (result.truncated && result.body) {
    rows.push(yellow(`Only the first ${formatSize(result.body.content.bytes.length)} were kept`));
  }
  const arrived = result.transcript || result.body?.content.bytes.length;
  if (result.error && arrived) rows.push(...wrap(red(clean(result.error.message)), width).slice(0, 3));
  return rows;
}

/** The line that is being typed in, or the filter in force. */
function rowsBelow({ viewer, workspace }: Model, result: Result | undefined, width: number): string[] {
  const { input, query } = viewer;
  const labels = { search: "/", query: "JMESPath ", compose: "→ " };
  const problem = query?.error && viewer.tab === "Body" ? [red(clean(query.error))] : [];
  if (input) {
    const label = labels[input.purpose];
    return [...problem, accent(label) + viewField(input, width - label.length)];
  }
  if (query && viewer.tab === "Body") return [...problem, dim(labels.query) + clean(query.source)];
  if (!isLive(result) || !result?.offers) return [];
  const pick = result.offers.length > 0 ? `, ${keyFor(workspace.keymap, "pickMessage")} to pick one` : "";
  return [dim(`→ ${keyFor(workspace.keymap, "compose")} to write a message${pick}`)];
}

function bodyLines({ content, lines }: Body, width: number): Lines {
  return lines ?? hexLines(content.bytes, width);
}

function linesFor(model: Model, result: Result | undefined, width: number): Lines {
  const { viewer, workspace } = model;
  const [row, run] = [currentRow(model), currentRun(model)];
  const prompt = (action: "send" | "runCollection", text: string): Lines =>
    linesOf([
      "",
      `${dim("Press")} ${accent(workingKey(model, action) ?? keyFor(workspace.keymap, action))} ${dim(text)}`,
    ]);
  if (row?.kind === "collection" && run) return runLines(model, run, width);
  if (row?.kind === "collection" && row.requests.length > 0)
    return prompt("runCollection", "to run every request in this file.");
  if (row?.kind !== "request" || (!result && model.latest.has(row.id))) return linesOf([]);
  if (!result) return prompt("send", "to send this request.");
  if (viewer.tab !== "Body") return linesOf(TAB_ROWS[viewer.tab](result, width));
  if (viewer.query?.body) return bodyLines(viewer.query.body, width);
  if (result.transcript && result.head) return transcriptLines(result.transcript);
  if (result.body?.content.bytes.length) return bodyLines(result.body, width);
  if (result.error) return linesOf(problemRows(result.error));
  if (result.outcome === "running") return linesOf(run ? noteRows(run) : []);
  return linesOf([dim(result.outcome === "cancelled" ? "The request was cancelled." : "The body is empty.")]);
}

/** What the response pane holds under its tabs. `update` scrolls the same page that `view` draws. */
export function viewerPage(model: Model): ViewerPage & { above: string[]; below: string[] } {
  const { width, height } = roomOf(model, "viewer");
  const { tab, wraps, search, query } = model.viewer;
  const result = currentResult(model);
  const above = result ? rowsAbove(model, result, width) : [];
  const below = rowsBelow(model, result, width);
  return {
    above,
    below,
    lines: linesFor(model, result, width),
    isStream: tab === "Body" && result?.transcript !== undefined && !query?.body,
    width,
    height: Math.max(1, height - above.length - below.length - (result ? 1 : 0)),
    wraps,
    query: search?.query,
    match: search?.matches?.[search.index],
  };
}
