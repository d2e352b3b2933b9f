import { currentTarget, type Model, PANES, type Pane } from "./model.ts";
import { rowCount, type Section, sectionsOf } from "./panes/editor.ts";
import { inside, type Rect } from "./text/box.ts";
import { clamp } from "./text/cells.ts";

const STACKED_BELOW = 70;
const THREE_COLUMNS_FROM = 150;
const AIRY_FROM = 30;

/** Where each pane is. One that is hidden has no place. The last row is the status bar's. */
export function layout({ size, focus, fullScreen, editor }: Model): Partial<Record<Pane, Rect>> {
  const [width, height] = [size.width, size.height - 1];
  const all = { x: 0, y: 0, width, height };
  if (fullScreen || height < 14) return { [focus]: all };
  if (width < STACKED_BELOW) {
    const small = Math.floor(height / 4);
    let y = 0;
    return Object.fromEntries(
      PANES.map((pane) => {
        const rect = { ...all, y, height: pane === focus ? height - 2 * small : small };
        y += rect.height;
        return [pane, rect];
      }),
    );
  }
  const x = clamp(Math.round(width * 0.24), 28, 40);
  const [sidebar, rest] = [
    { ...all, width: x },
    { ...all, x, width: width - x },
  ];
  if (width >= THREE_COLUMNS_FROM) {
    const split = Math.round(rest.width * 0.43);
    return {
      sidebar,
      editor: { ...rest, width: split },
      viewer: { ...rest, x: x + split, width: rest.width - split },
    };
  }
  const split = Math.max(7, Math.round(height * (editor.input?.multiline ? 0.65 : 0.38)));
  return {
    sidebar,
    editor: { ...rest, height: split },
    viewer: { ...rest, y: split, height: height - split },
  };
}

/** The room inside a pane's border. A hidden pane has what it would get on taking the screen. */
export function roomOf(model: Model, pane: Pane): Rect {
  return inside(layout(model)[pane] ?? { x: 0, y: 0, ...model.size, height: model.size.height - 1 });
}

/** The request pane's rows. When it is short of room and out of focus, empty sections give way. */
export function editorSections(model: Model): Section[] {
  const [target, { width, height }] = [currentTarget(model), roomOf(model, "editor")];
  if (!target) return [];
  if (height >= AIRY_FROM) return sectionsOf(model.editor, target, width, "airy");
  const all = sectionsOf(model.editor, target, width, "plain");
  return model.focus === "editor" || rowCount(all) <= height
    ? all
    : sectionsOf(model.editor, target, width, "tight");
}
