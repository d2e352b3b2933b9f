import type { Message, ResponseStream } from "hail/plugin";

type Item = Uint8Array | Message;

/** A longer timer would fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Ends the stream, with success, after `most` received messages. */
export async function* limitEvents(
  stream: ResponseStream,
  most: number,
  stop: AbortController,
): AsyncGenerator<Item> {
  let count = 0;
  for await (const item of stream) {
    const isLast = !(item instanceof Uint8Array) && item.direction === "received" && ++count >= most;
    if (isLast) stop.abort();
    yield item;
    if (isLast) return;
  }
}

/** Ends the stream, with success, after `seconds`, even while it waits for the server. */
export async function* limitTime(
  stream: ResponseStream,
  seconds: number,
  stop: AbortController,
): AsyncGenerator<Item> {
  const items = Symbol.asyncIterator in stream ? stream[Symbol.asyncIterator]() : stream[Symbol.iterator]();
  // One promise for each read: racing them all against a single one would keep every item in memory.
  let interrupt: ((nothing: undefined) => void) | undefined;
  let expired = false;
  const expire = (): void => {
    expired = true;
    interrupt?.(undefined);
    stop.abort();
  };
  const timer = setTimeout(expire, Math.min(seconds * 1000, MAX_TIMER_MS));
  try {
    while (!expired) {
      const next = await new Promise<IteratorResult<Item> | undefined>((resolve, reject) => {
        interrupt = resolve;
        Promise.resolve(items.next()).then(resolve, reject);
      });
      if (!next || next.done) return;
      yield next.value;
    }
  } finally {
    clearTimeout(timer);
    // Not awaited: it queues behind a read that may never end, and that read's failure is our own doing.
    Promise.resolve(items.return?.()).catch(() => {});
  }
}
