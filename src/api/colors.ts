const NAMES = ["bold", "dim", "red", "green", "yellow", "blue", "magenta", "cyan"] as const;

/** Text styles. Each returns its text unchanged when colour is off. */
export type Colors = Record<(typeof NAMES)[number], (text: string) => string> & { enabled: boolean };

export const NO_COLORS = {
  ...Object.fromEntries(NAMES.map((name) => [name, (text: string) => text])),
  enabled: false,
} as Colors;

/** Importing picocolors sets up `process.stdout`, which costs as much as a whole request. */
export async function loadColors(enabled: boolean): Promise<Colors> {
  if (!enabled) return NO_COLORS;
  const { default: picocolors } = await import("picocolors");
  return { ...picocolors.createColors(true), enabled };
}
