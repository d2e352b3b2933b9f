const SLICE_MS = 3;

/** Long work awaits the returned function often. It gives keys and frames a turn every few milliseconds. */
export function pace(signal: AbortSignal): () => Promise<void> | undefined {
  let deadline = performance.now() + SLICE_MS;
  const rest = async (): Promise<void> => {
    await new Promise((resolve) => setImmediate(resolve));
    signal.throwIfAborted();
    deadline = performance.now() + SLICE_MS;
  };
  return () => (performance.now() > deadline ? rest() : undefined);
}

/** Resolves after a while, unless `signal` fires first. Then it never does. */
export function delay(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds);
    signal.addEventListener("abort", () => clearTimeout(timer));
  });
}
