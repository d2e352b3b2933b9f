export type Send<Message> = (message: Message) => void;

/** A live source of messages. It runs while its key is among the model's subscriptions. */
export interface Subscription<Message> {
  key: string;
  start(send: Send<Message>, signal: AbortSignal): unknown;
}

export interface Program<Model, Message, Effect> {
  update(model: Model, message: Message): readonly [Model, ...Effect[]];
  subscriptions(model: Model): Subscription<Message>[];
  draw(model: Model): void;
  perform(effect: Effect, send: Send<Message>): unknown;
  /** The message for an effect or a source that threw. */
  failed(error: unknown): Message;
}

/** Runs a program until `signal` fires. It rejects when `update` or `draw` throws. */
export function runProgram<Model, Message, Effect>(
  program: Program<Model, Message, Effect>,
  initial: Model,
  first: readonly Message[],
  signal: AbortSignal,
): Promise<void> {
  const { promise, resolve, reject } = Promise.withResolvers<void>();
  const live = new Map<string, AbortController>();
  const queue: Message[] = [];
  let model = initial;
  let state: "idle" | "updating" | "ended" = "idle";
  let frame: ReturnType<typeof setImmediate> | undefined;

  function end(settle: () => void): void {
    state = "ended";
    clearImmediate(frame);
    for (const controller of live.values()) controller.abort();
    settle();
  }

  function guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      end(() => reject(error));
    }
  }

  async function attempt(work: () => unknown, report: Send<Message>): Promise<void> {
    try {
      await work();
    } catch (error) {
      report(program.failed(error));
    }
  }

  function subscribe(): void {
    const wanted = new Map(program.subscriptions(model).map((each) => [each.key, each]));
    for (const [key, controller] of live) {
      if (!wanted.has(key) && live.delete(key)) controller.abort();
    }
    for (const [key, subscription] of wanted) {
      if (live.has(key)) continue;
      const controller = new AbortController();
      const whileLive: Send<Message> = (message) => void (controller.signal.aborted || send(message));
      live.set(key, controller);
      attempt(() => subscription.start(whileLive, controller.signal), whileLive);
    }
  }

  function drain(): void {
    for (let message = queue.shift(); message && state === "updating"; message = queue.shift()) {
      const [next, ...effects] = program.update(model, message);
      model = next;
      subscribe();
      for (const effect of effects) attempt(() => program.perform(effect, send), send);
    }
  }

  function send(...messages: Message[]): void {
    queue.push(...messages);
    if (state !== "idle") return;
    state = "updating";
    guarded(drain);
    if (state !== "updating") return;
    state = "idle";
    // All that arrives in one turn of the event loop shares a frame.
    frame ??= setImmediate(() => {
      frame = undefined;
      guarded(() => program.draw(model));
    });
  }

  if (signal.aborted) return Promise.resolve();
  signal.addEventListener("abort", () => end(resolve));
  send(...first);
  return promise;
}
