import type { App, PreviewOptions, RequestSpec } from "hail/plugin";
import type { Offer } from "../result.ts";

/** What the user writes to a connection, in order, until `signal` fires. */
export function outbox(signal: AbortSignal): {
  push(data: string | Uint8Array): void;
  input: AsyncIterable<string | Uint8Array>;
} {
  const waiting: (string | Uint8Array)[] = [];
  let wake = (): void => {};
  signal.addEventListener("abort", () => wake());
  async function* read(): AsyncGenerator<string | Uint8Array> {
    while (!signal.aborted) {
      if (waiting.length > 0) yield* waiting.splice(0);
      else
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
    }
  }
  return {
    input: read(),
    push(data) {
      waiting.push(data);
      wake();
    },
  };
}

/** For a WebSocket, the messages that its file would send, filled in. Undefined for any other request. */
export async function offersOf(
  app: App,
  written: RequestSpec,
  options: PreviewOptions,
): Promise<Offer[] | undefined> {
  if (/^https?:/i.test(written.url)) return undefined;
  const { spec, request, fill } = await app.preview(written, options);
  if (!/^wss?:/i.test(request?.url.protocol ?? spec.url) || spec.body?.kind === "graphql") return undefined;
  const body =
    spec.body && "text" in spec.body ? [{ send: spec.body.text, name: undefined, type: undefined }] : [];
  const offers: Offer[] = [];
  for (const { send, name, type } of [...body, ...(spec.messages ?? [])]) {
    if (send === undefined) continue;
    const text = await fill(send, type === "json" || /^\s*(\{\s*"|\[)/.test(send) ? "json" : "text");
    const label = `${name ? `${name}: ` : ""}${app.secrets.mask(text).replace(/\s+/g, " ")}`;
    offers.push({ label, data: type === "binary" ? Buffer.from(text, "base64") : text });
  }
  return offers;
}
