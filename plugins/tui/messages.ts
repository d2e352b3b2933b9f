import type {
  Content,
  Diagnostic,
  HistoryEntry,
  Question,
  RequestSpec,
  Table,
  VariableReport,
} from "hail/plugin";
import type { Action } from "./bindings.ts";
import type { Notice, Overrides, Workspace } from "./model.ts";
import type { Overlay } from "./overlays/overlay.ts";
import type { Variables } from "./overlays/variables.ts";
import type { Shown } from "./panes/editor.ts";
import type { Given, Result, Run, Target } from "./result.ts";
import type { Input } from "./runtime/input.ts";
import type { Size } from "./runtime/terminal.ts";
import type { Body } from "./text/body.ts";
import type { Match } from "./text/search.ts";
import type { Entry } from "./text/transcript.ts";

/** What has happened in a run since its last report. */
export interface Progress {
  type: "progress";
  run: number;
  steps?: Run["steps"];
  notes: string[];
  /** By request id. `entries` go on the end of its transcript. */
  results: Map<string, { changes: Partial<Result>; entries: Entry[] }>;
}

/** Everything that can happen. */
export type Message =
  | Input
  | { type: "resized"; size: Size }
  | { type: "tick"; now: number }
  | { type: "action"; action: Action }
  /** Sent by a dialog whose answer calls for an effect. */
  | { type: "do"; effect: Effect }
  | { type: "open"; overlay: Overlay }
  | ({ type: "notice" } & Notice)
  | { type: "noticeExpired" }
  | { type: "failed"; problem: Diagnostic }
  | { type: "loaded"; workspace: Workspace }
  | { type: "historyRead"; latest: ReadonlyMap<string, HistoryEntry> }
  | { type: "previewed"; shown: Shown }
  | { type: "changed"; id: string; changes: Table }
  | { type: "create"; keys: Table }
  | { type: "saved"; draft: Target; id: string; workspace: Workspace }
  /** Requests named on the command line. */
  | { type: "launch"; specs: RequestSpec[] }
  | { type: "start"; target: Target; given: Given }
  | Progress
  | { type: "finished"; run: number; now: number; error?: Diagnostic }
  | { type: "asked"; id: number; question: Question }
  | { type: "withdrawn"; id: number }
  /** A past response. It is `chosen` from the history list, or else fills an empty pane. */
  | { type: "recalled"; id: string; result: Result | undefined; use: "chosen" | "latest" | "pin" }
  | { type: "queried"; source: string; body?: Body; error?: string }
  | { type: "found"; matches: Match[] }
  | { type: "variablesRead"; variables: NonNullable<Variables["variables"]> }
  | { type: "override"; name: string; value?: string; definition?: VariableReport["definition"] };

/** Everything that `update` can ask for. */
export type Effect =
  | { type: "quit" }
  | { type: "suspend" }
  | { type: "redraw" }
  | { type: "reload" }
  | { type: "useProfile"; name: string }
  | { type: "readHistory" }
  | { type: "listHistory"; target: Target }
  | { type: "recall"; id: string; entry: HistoryEntry; use: "chosen" | "pin" }
  | { type: "replay"; target: Target; entry: HistoryEntry }
  | { type: "save"; draft: Target }
  | { type: "importCurl"; text: string }
  | { type: "copyCurl"; target: Target; overrides: Overrides }
  | { type: "copy"; what: string; content: Content | string }
  | { type: "saveBody"; path: string; content: Content; overwrite?: boolean }
  | { type: "page"; content: Content }
  | { type: "openEditor"; file: string; line: number }
  | { type: "compare"; left: { name: string; content: Content }; right: { name: string; content: Content } }
  | { type: "saveVariable"; name: string; value: string | undefined }
  /** No answer means that the user backed out. */
  | { type: "answer"; id: number; answer?: string }
  | { type: "transmit"; run: number; data: string | Uint8Array };
