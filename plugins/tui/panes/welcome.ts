import { displayPath } from "hail/plugin";
import { keyFor } from "../keymap.ts";
import type { Model } from "../model.ts";
import type { Panel, Rect } from "../text/box.ts";
import { clean, fit, shorten, widthOf } from "../text/cells.ts";
import { accent, bold, dim } from "../text/style.ts";

/** Takes the place of the panes in a folder with no requests. */
export function viewWelcome({ workspace }: Model, { width, height }: Rect): Panel {
  const way = (how: string, what: string): string => `${accent(fit(how, 18))}${what}`;
  const where = displayPath(workspace.target) === "." ? "this folder" : clean(displayPath(workspace.target));
  const rows = [
    bold(shorten(`No requests in ${where} yet`, width)),
    "",
    way(keyFor(workspace.keymap, "newRequest"), "write your first request"),
    way("paste", "turn a curl command into one"),
    "",
    dim("Or from the shell:"),
    way("hail init", "start from an example"),
    way("hail import FILE", "bring in OpenAPI or Postman"),
    way("hail demo", "try hail on a local API"),
    "",
    dim(".toml and .http files show up here when saved."),
  ];
  const margin = " ".repeat(Math.max(0, (width - Math.max(...rows.map((row) => widthOf(row)))) >> 1));
  const above = Array.from({ length: Math.max(0, (height - rows.length) >> 1) }, () => "");
  return { title: bold("hail"), rows: [...above, ...rows.map((row) => margin + row)] };
}
