import { layout } from "./layout.ts";
import { type Model, PANES, type Pane } from "./model.ts";
import { kindOf } from "./overlays/overlay.ts";
import { viewEditor } from "./panes/editor-view.ts";
import { viewSidebar } from "./panes/sidebar-view.ts";
import { viewViewer } from "./panes/viewer-view.ts";
import { viewWelcome } from "./panes/welcome.ts";
import { viewStatusBar } from "./status-bar.ts";
import { drawBox, inside, overlayBox, type Panel, type Rect } from "./text/box.ts";
import { fit } from "./text/cells.ts";

const VIEWS: Record<Pane, (model: Model, room: Rect) => Panel> = {
  sidebar: viewSidebar,
  editor: viewEditor,
  viewer: viewViewer,
};

function viewPanes(model: Model): string[] {
  const whole = { x: 0, y: 0, width: model.size.width, height: model.size.height - 1 };
  if (model.sidebar.tree.length === 0) return drawBox(viewWelcome(model, inside(whole)), whole, false);
  const places = layout(model);
  const screen = Array.from({ length: whole.height }, () => "");
  for (const pane of PANES) {
    const rect = places[pane];
    if (!rect) continue;
    drawBox(VIEWS[pane](model, inside(rect)), rect, pane === model.focus).forEach((row, at) => {
      screen[rect.y + at] += row;
    });
  }
  return screen;
}

/** The whole screen: one string for each row, each exactly as wide as the terminal. */
export function view(model: Model): string[] {
  const { width, height } = model.size;
  if (width < 24 || height < 8) {
    return Array.from({ length: height }, (_, row) => fit(row === 0 ? "Too small for hail" : "", width));
  }
  const screen = model.overlays.reduce((under, overlay) => {
    const kind = kindOf(overlay);
    const rect = kind.place(overlay, model.size);
    return overlayBox(under, drawBox(kind.view(overlay, inside(rect)), rect, true), rect);
  }, viewPanes(model));
  return [...screen, viewStatusBar(model)];
}
