import { formatSize, type Message } from "hail/plugin";
import { clean, clockTime } from "./cells.ts";
import { HIGHLIGHT } from "./highlight.ts";
import { LONGEST_LINE } from "./line-index.ts";
import { type Lines, styledLines } from "./lines.ts";
import { dim, green, magenta, yellow } from "./style.ts";

const KEPT_LINES = 10_000;
const KEPT_CHARACTERS = 8 * 2 ** 20;

/** One line of a stream. */
export interface Entry {
  text: string;
  /** Set on the first line of a message. */
  head?: Pick<Message, "direction" | "time" | "event">;
  /** It is a message's later line. */
  hangs?: boolean;
  /** The next entry is more of the same line. */
  open?: boolean;
}

/** The newest lines of a stream, and how many older ones were let go. */
export interface Transcript {
  entries: readonly Entry[];
  dropped: number;
}

export const EMPTY_TRANSCRIPT: Transcript = { entries: [], dropped: 0 };

/** The text's lines. The last is `open`, and is left out when it is empty. */
export function textEntries(text: string): Entry[] {
  const lines = text.split(/\r?\n/);
  return lines.flatMap((line, at) => {
    const isLast = at === lines.length - 1;
    if (line.length <= LONGEST_LINE) return isLast && !line ? [] : { text: line, open: isLast };
    const pieces = line.match(new RegExp(`.{1,${LONGEST_LINE}}`, "gsu")) ?? [];
    return pieces.map((piece, index) => ({ text: piece, open: isLast || index < pieces.length - 1 }));
  });
}

export function messageEntries({ data, direction, time, event }: Message): Entry[] {
  const text = typeof data === "string" ? data : describeBytes(data);
  return textEntries(`${text}\n`).map((entry, at) =>
    at === 0 ? { ...entry, head: { direction, time, event } } : { ...entry, hangs: true },
  );
}

function describeBytes(bytes: Uint8Array): string {
  const hex = Buffer.from(bytes.subarray(0, 256)).toString("hex").replace(/../g, " $&");
  return `binary, ${formatSize(bytes.length)}:${hex}${bytes.length > 256 ? " …" : ""}`;
}

export function extend({ entries, dropped }: Transcript, added: readonly Entry[]): Transcript {
  const all = [...entries];
  for (const entry of added) {
    const last = all.at(-1);
    const joins = last?.open && !entry.head && last.text.length + entry.text.length <= LONGEST_LINE;
    if (joins) all[all.length - 1] = { ...last, text: last.text + entry.text, open: entry.open };
    else all.push(entry);
  }
  let from = all.length;
  for (let size = 0; from > 0 && all.length - from < KEPT_LINES && size < KEPT_CHARACTERS; ) {
    size += all[--from]?.text.length ?? 0;
  }
  return { entries: all.slice(from), dropped: dropped + from };
}

const HEAD_WIDTH = "00:00:00.000 ← ".length;
const ARROWS = { received: green("←"), sent: yellow("→"), info: dim("·") };

export function transcriptLines({ entries, dropped }: Transcript): Lines {
  const styled = (line: number): string => {
    const { text = "", head, hangs } = entries[line - dropped] ?? {};
    const paint = head?.direction === "info" ? dim : HIGHLIGHT[/^\s*["[{]/.test(text) ? "json" : "text"];
    if (!head) return " ".repeat(hangs ? HEAD_WIDTH : 0) + paint(clean(text));
    const time = `${clockTime(head.time)}.${String(Math.floor(head.time) % 1000).padStart(3, "0")}`;
    const event = head.event && head.event !== "message" ? `${magenta(clean(head.event))} ` : "";
    return `${dim(time)} ${ARROWS[head.direction]} ${event}${paint(clean(text))}`;
  };
  const hang = entries.at(-1)?.head || entries.at(-1)?.hangs ? HEAD_WIDTH : undefined;
  return { ...styledLines(dropped, dropped + entries.length, styled), hang };
}

/** The data alone: each message, or each line of a plain stream. */
export function transcriptData({ entries }: Transcript): string[] {
  const items: string[] = [];
  let previous: Entry | undefined;
  let isRemark = false;
  for (const entry of entries) {
    if (!entry.hangs) isRemark = entry.head?.direction === "info";
    if (isRemark) continue;
    if (previous?.open && !entry.head) items.push(items.pop() + entry.text);
    else items.push(previous && entry.hangs ? `${items.pop()}\n${entry.text}` : entry.text);
    previous = entry;
  }
  return items;
}
