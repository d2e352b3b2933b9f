const METHODS = ["log", "info", "debug", "warn", "error", "trace", "dir", "table"] as const;
const CRASHES = ["uncaughtException", "unhandledRejection"];

/** Until `signal` fires, what plugins print or throw outside a hook goes to these and not onto the screen. */
export function catchStrayOutput(
  printed: (text: string) => void,
  crashed: (error: unknown) => void,
  signal: AbortSignal,
): void {
  function replace<T extends object, K extends keyof T>(owner: T, key: K, substitute: T[K]): void {
    const original = owner[key];
    owner[key] = substitute;
    signal.addEventListener("abort", () => {
      owner[key] = original;
    });
  }
  const log = (...values: unknown[]): void =>
    printed(process.getBuiltinModule("node:util").format(...values));
  const write = (data: string | Uint8Array, ...rest: unknown[]): boolean => {
    printed(Buffer.from(data).toString().trimEnd());
    for (const callback of rest) if (typeof callback === "function") queueMicrotask(() => callback());
    return true;
  };
  for (const method of METHODS) replace(console, method, log);
  // On Windows the screen itself is written through these streams.
  if (process.platform !== "win32") {
    for (const stream of [process.stdout, process.stderr]) replace(stream, "write", write);
  }
  for (const event of CRASHES) {
    process.on(event, crashed);
    signal.addEventListener("abort", () => process.off(event, crashed));
  }
}
