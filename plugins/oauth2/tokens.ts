import { CancelledError, type Context, isTable } from "hail/plugin";
import type { Client } from "./client.ts";

export interface Token {
  access: string;
  refresh?: string;
  /** Milliseconds. A token with no stated lifetime is used until it is refused. */
  issuedAt: number;
  lifetime?: number;
}

const EARLY_MS = 30_000;

const fetching = new Map<string, Promise<Token>>();

function isFresh({ issuedAt, lifetime }: Token): boolean {
  return lifetime === undefined || Date.now() < issuedAt + lifetime - Math.min(EARLY_MS, lifetime / 2);
}

/** The token of one client and user, kept between runs. */
export class TokenSlot {
  private readonly key: string;

  constructor(
    private readonly client: Client,
    certificate: string | undefined,
    private readonly context: Context,
  ) {
    const { grant, issuer, tokenUrl, clientId, clientSecret, username, password, scope, audience } = client;
    // With the credentials in the key, a wrong password cannot pass on the right one's token.
    const who = [clientId, clientSecret, certificate, username, password];
    const what = [grant, tokenUrl ?? issuer, scope?.split(/\s+/).sort(), audience];
    // Parameters such as `login_hint` and `resource` decide whose token it is, and for what.
    const asked = URL.parse(client.authUrl ?? "")?.search;
    if (asked) what.push(asked);
    const identity = JSON.stringify([context.root, context.profile, who, what]);
    this.key = Bun.CryptoHasher.hash("sha256", identity, "hex");
  }

  /** The token that this or another process stored last, even if it has expired. */
  peek(): Token | undefined {
    const stored = this.context.cache.get(this.key);
    const token =
      isTable(stored) && typeof stored.access === "string" ? (stored as unknown as Token) : undefined;
    for (const value of [token?.access, token?.refresh]) if (value) this.context.secret(value);
    return token;
  }

  /** A token that is fit to send. Requests that need a new one at the same time share one fetch. */
  async get(refused?: Token): Promise<Token> {
    const { key, context } = this;
    const known = this.peek();
    const wasRefused = known?.access === refused?.access && known?.issuedAt === refused?.issuedAt;
    if (known && isFresh(known) && !wasRefused) {
      context.log("using the cached token");
      return known;
    }
    const shared = fetching.get(key) ?? this.fetch(known?.refresh).finally(() => fetching.delete(key));
    fetching.set(key, shared);
    try {
      return await untilAborted(shared, context.signal);
    } catch (error) {
      // The request that started the fetch was cancelled, and this one was not.
      if (error instanceof CancelledError && !context.signal.aborted) return this.get(refused);
      throw error;
    }
  }

  private async fetch(refresh: string | undefined): Promise<Token> {
    const { fetchToken } = await import("./grants.ts");
    const token = await fetchToken(this.client, refresh, this.context);
    this.context.cache.set(this.key, token);
    return token;
  }
}

/** Stops waiting when the signal fires. The work itself goes on. */
export async function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  const { promise: aborted, reject } = Promise.withResolvers<never>();
  const stop = (): void => reject(signal.reason);
  if (signal.aborted) stop();
  signal.addEventListener("abort", stop);
  try {
    return await Promise.race([work, aborted]);
  } finally {
    signal.removeEventListener("abort", stop);
  }
}
