import type { Prompt } from "../api/context.ts";
import { formatDiagnostic } from "../api/diagnostic.ts";
import { CancelledError, type Diagnostic, toHailError } from "../api/errors.ts";
import { blameStray } from "../host/plugin-error.ts";
import { WireTransport } from "../http/transport.ts";
import { userFolders } from "../store/folders.ts";
import { StateStore } from "../store/state.ts";
import { SecretSet } from "../variables/secrets.ts";
import { DescriptorOutput, isTerminal } from "./stdio.ts";

const SIGNAL_CODES = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 };
const GRACE_MS = 1500;
/** A wrapper may pass on a signal that its whole process group got, so a quick repeat is the same one. */
const ECHO_MS = 200;

/** What belongs to the process, whichever workspaces it opens: the terminal, signals, secrets and stores. */
export class Session {
  private readonly controller = new AbortController();
  private listens = false;
  private signalledAt = 0;
  readonly stdout = new DescriptorOutput(1, () => this.controller.abort(new CancelledError()));
  readonly stderr = new DescriptorOutput(2);
  readonly folders = userFolders();
  readonly secrets = new SecretSet();
  readonly transport = new WireTransport();
  readonly prompt: Prompt | undefined;
  readonly state = new StateStore(this.folders.state, (warning) => this.warn(warning));
  reveal = false;
  /** Set by a signal, and then the process's exit code. */
  signalCode: number | undefined;
  onWarning: ((warning: Diagnostic) => void) | undefined;
  private readonly warned = new Set<string>();

  constructor() {
    if (this.stderr.isTerminal && isTerminal(0)) {
      this.prompt = async (question) =>
        (await import("./prompt.ts")).askOnTerminal(question, this.stderr, this.signal);
    }
    for (const event of ["uncaughtException", "unhandledRejection"]) {
      process.on(event, (thrown) => {
        const blamed = blameStray(thrown);
        // A renderer that owns the screen listens too, and deals with it; only we can say whose it was.
        if (process.listenerCount(event) > 1) return blamed && this.warn(blamed);
        const error = blamed ?? toHailError(thrown);
        this.stderr.write(this.format(error, "error"));
        process.exit(error.exitCode);
      });
    }
  }

  /**
   * Signals are caught only once someone asks for this. A handler runs between tasks, so until
   * then the default is better: it ends even a long parse at once.
   */
  get signal(): AbortSignal {
    if (!this.listens)
      for (const [name, code] of Object.entries(SIGNAL_CODES)) process.on(name, () => this.stop(code));
    this.listens = true;
    return this.controller.signal;
  }

  readonly warn = (warning: Diagnostic): void => {
    if (this.onWarning) return this.onWarning(warning);
    const text = this.format(warning, "warning");
    if (!this.warned.has(text)) this.stderr.write(text);
    this.warned.add(text);
  };

  async report(problem: Diagnostic, severity: "error" | "warning" = "error"): Promise<void> {
    this.stderr.write(this.format(problem, severity, await this.stderr.colors()));
  }

  private format(...parts: Parameters<typeof formatDiagnostic>): string {
    const text = formatDiagnostic(...parts);
    return this.reveal ? text : this.secrets.mask(text);
  }

  private stop(code: number): void {
    if (this.signalCode && performance.now() - this.signalledAt > ECHO_MS) process.exit(code);
    if (this.signalCode) return;
    this.signalledAt = performance.now();
    this.signalCode = code;
    this.controller.abort(new CancelledError());
    setTimeout(() => process.exit(code), GRACE_MS);
  }
}
