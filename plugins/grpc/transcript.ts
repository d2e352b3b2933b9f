import type { Message } from "hail/plugin";

/** Puts what a two-way call sends among what it receives, as each happens. */
export class Transcript {
  private readonly unseen: Message[] = [];
  private wake: ((nothing: undefined) => void) | undefined;

  sent(data: string): void {
    this.unseen.push({ direction: "sent", data, time: Date.now() });
    this.wake?.(undefined);
  }

  async *around(replies: AsyncIterator<Message>): AsyncGenerator<Message> {
    let reading: Promise<IteratorResult<Message>> | undefined;
    let arrived = false;
    const arrive = (): void => {
      arrived = true;
      this.wake?.(undefined);
    };
    for (;;) {
      if (!reading) {
        reading = replies.next();
        reading.then(arrive, arrive);
      }
      if (!arrived && this.unseen.length === 0) {
        await new Promise((resolve) => {
          this.wake = resolve;
        });
      }
      if (this.unseen.length > 0) yield* this.unseen.splice(0);
      if (!arrived) continue;
      const next: IteratorResult<Message> = await reading;
      if (next.done) return;
      [reading, arrived] = [undefined, false];
      yield next.value;
    }
  }
}
