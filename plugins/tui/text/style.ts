// Only the terminal's own palette and default background are used, so every theme stays readable.
export type Style = (text: string) => string;

function style(open: number, close: number): Style {
  return (text) => text && `\x1b[${open}m${text}\x1b[${close}m`;
}

export const plain: Style = (text) => text;
export const bold: Style = style(1, 22);
export const dim: Style = style(2, 22);
export const underline: Style = style(4, 24);
export const inverse: Style = style(7, 27);
export const red: Style = style(31, 39);
export const green: Style = style(32, 39);
export const yellow: Style = style(33, 39);
export const blue: Style = style(34, 39);
export const magenta: Style = style(35, 39);
export const cyan: Style = style(36, 39);
export const accent: Style = cyan;

const METHODS = new Map(Object.entries({ GET: green, POST: yellow, PUT: blue, PATCH: cyan, DELETE: red }));

export function methodStyle(method: string): Style {
  return METHODS.get(method) ?? magenta;
}

export function statusStyle(status: number): Style {
  return status >= 400 ? red : status >= 300 ? yellow : green;
}

/** The row under the cursor. */
export function selected(row: string): string {
  return accent(inverse(Bun.stripANSI(row)));
}

export function spinner(now: number): string {
  return accent("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏".charAt(Math.floor(now / 80) % 10));
}
