import type { Flags, Settings } from "../api/app.ts";
import type { Prompt } from "../api/context.ts";
import type { Host } from "../host/host.ts";
import type { Trust } from "../host/trust.ts";
import type { Transport } from "../http/transport.ts";
import type { HistoryStore } from "../store/history.ts";
import type { Saved } from "../store/saved.ts";
import type { SecretSet } from "../variables/secrets.ts";
import type { Layer } from "../workspace/defaults.ts";
import type { Library } from "../workspace/library.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** What the engine works with: one workspace, and one command line. */
export interface Services {
  readonly version: string;
  readonly workspace: Workspace;
  readonly library: Library;
  readonly host: Host;
  readonly trust: Trust;
  readonly saved: Saved;
  readonly history: HistoryStore;
  readonly secrets: SecretSet;
  readonly transport: Transport;
  readonly flags: Flags;
  readonly settings: Settings;
  readonly signal: AbortSignal;
  readonly prompt: Prompt | undefined;
  readonly profile: string | undefined;
  /** `-e`. */
  readonly given: ReadonlyMap<string, string>;
  /** Request keys set by flags, for the requests that the user named. */
  overrides(): Promise<Layer | undefined>;
}
