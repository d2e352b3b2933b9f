const CAPACITY = 8;

/** A queue between a run and its reader. A slow reader makes the run wait, so memory stays bounded. */
export class Channel<T> {
  private items: T[] = [];
  private closed = false;
  private wakeReader: (() => void) | undefined;
  private writers: (() => void)[] = [];

  /** Returns a promise when the queue is full. Small events need not wait for it. */
  push(item: T): Promise<void> | undefined {
    if (this.closed) return undefined;
    this.items.push(item);
    this.wakeReader?.();
    return this.items.length >= CAPACITY ? this.drained() : undefined;
  }

  /** Resolves when the reader has dealt with everything and asked for more. */
  drained(): Promise<void> | undefined {
    if (this.closed || (this.items.length === 0 && this.wakeReader)) return undefined;
    return new Promise((resolve) => this.writers.push(resolve));
  }

  close(): void {
    this.closed = true;
    this.wakeReader?.();
    this.releaseWriters();
  }

  /** All that is waiting, once there is any. Empty means that the channel has closed. */
  async take(): Promise<T[]> {
    if (this.items.length === 0 && !this.closed) {
      await new Promise<void>((resolve) => {
        this.wakeReader = resolve;
        this.releaseWriters();
      });
      this.wakeReader = undefined;
    }
    const batch = this.items;
    this.items = [];
    return batch;
  }

  private releaseWriters(): void {
    while (this.writers.length > 0) this.writers.shift()?.();
  }
}
