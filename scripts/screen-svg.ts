import type { IBufferCell, Terminal } from "@xterm/headless";

export interface Theme {
  background: string;
  foreground: string;
  /** The eight ANSI colours. */
  palette: string[];
}

const DARK: Theme = {
  background: "#16181d",
  foreground: "#d7dae0",
  palette: ["#16181d", "#f07178", "#98c379", "#e5c07b", "#61afef", "#c678dd", "#56b6c2", "#d7dae0"],
};

const [WIDTH, HEIGHT, MARGIN] = [8.4, 18, 14];
const [MID_X, MID_Y] = [WIDTH / 2, HEIGHT / 2];

/** Fonts leave gaps between box-drawing characters, so those are filled shapes, from a cell's middle. */
const SHAPES: Record<string, (x: number, y: number) => string> = {
  "─": (x, y) => bar(x - MID_X, y - 0.5, WIDTH, 1),
  "│": (x, y) => bar(x - 0.5, y - MID_Y, 1, HEIGHT),
  "┃": (x, y) => bar(x - 1.5, y - MID_Y, 3, HEIGHT),
  "╭": (x, y) => corner(x, y, 1, 1),
  "╮": (x, y) => corner(x, y, -1, 1),
  "╰": (x, y) => corner(x, y, 1, -1),
  "╯": (x, y) => corner(x, y, -1, -1),
};

function bar(x: number, y: number, width: number, height: number): string {
  return `M${x.toFixed(1)} ${y}h${width}v${height}h${-width}z`;
}

function corner(x: number, y: number, right: number, down: number): string {
  const at = (dx: number, dy: number): string =>
    `${(x + dx * right).toFixed(1)} ${(y + dy * down).toFixed(1)}`;
  const outer = `M${at(MID_X, -0.5)}Q${at(-0.5, -0.5)} ${at(-0.5, MID_X)}L${at(-0.5, MID_Y)}`;
  return `${outer}L${at(0.5, MID_Y)}L${at(0.5, MID_X)}Q${at(0.5, 0.5)} ${at(MID_X, 0.5)}z`;
}

function blend(a: string, b: string): string {
  const [x, y] = [a, b].map((color) => Buffer.from(color.slice(1), "hex"));
  return `#${Buffer.from(x?.map((value, at) => (value + (y?.[at] ?? 0)) / 2) ?? []).toString("hex")}`;
}

function colorOf(cell: IBufferCell, theme: Theme): string {
  const color = (cell.isFgPalette() && theme.palette[cell.getFgColor()]) || theme.foreground;
  return cell.isDim() ? blend(color, theme.background) : color;
}

/** A picture of what a terminal shows, cell for cell. */
export function screenToSvg(terminal: Terminal, theme: Theme = DARK): string {
  const paths = new Map<string, string>();
  const draw = (paint: string, path: string): unknown => paths.set(paint, (paths.get(paint) ?? "") + path);
  const words: { x: number; y: number; end: number; style: string; text: string }[] = [];
  const left = (column: number): string => (MARGIN + column * WIDTH).toFixed(1);
  for (let y = 0; y < terminal.rows; y++) {
    for (let x = 0; x < terminal.cols; x++) {
      const cell = terminal.buffer.active.getLine(y)?.getCell(x);
      if (!cell) continue;
      const [text, color] = [cell.getChars(), colorOf(cell, theme)];
      const [start, top] = [MARGIN + x * WIDTH, MARGIN + y * HEIGHT];
      if (cell.isInverse()) draw(color, bar(start, top, WIDTH + 0.6, HEIGHT));
      if (cell.isUnderline()) draw(color, bar(start, top + HEIGHT - 2, WIDTH, 1));
      if (SHAPES[text]) draw(color, SHAPES[text](start + MID_X, top + MID_Y));
      if (SHAPES[text] || !text.trim()) continue;
      const style = `fill="${cell.isInverse() ? theme.background : color}"${cell.isBold() ? ' font-weight="bold"' : ""}`;
      const last = words.at(-1);
      if (last?.y === y && last.end === x && last.style === style)
        Object.assign(last, { end: x + 1, text: last.text + text });
      else words.push({ x, y, end: x + 1, style, text });
    }
  }
  const size = `width="${Math.ceil(terminal.cols * WIDTH + 2 * MARGIN)}" height="${terminal.rows * HEIGHT + 2 * MARGIN}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" stroke="none">`,
    "<title>hail's TUI</title>",
    `<rect ${size} rx="8" fill="${theme.background}"/>`,
    ...[...paths].map(([paint, path]) => `<path fill="${paint}" d="${path}"/>`),
    ...words.map(({ x, y, end, style, text }) => {
      const place = `x="${left(x)}" y="${MARGIN + y * HEIGHT + 14}" textLength="${((end - x) * WIDTH).toFixed(1)}"`;
      return `<text ${place} ${style}>${text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;")}</text>`;
    }),
    "</svg>\n",
  ].join("\n");
}
