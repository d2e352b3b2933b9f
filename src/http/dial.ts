import type { Timings } from "../api/response.ts";
import { networkError } from "./errors.ts";
import { isAddress, type Route } from "./route.ts";

/** RFC 8305's wait before the next address is tried beside the last. */
const STAGGER_MS = 250;

export function pinnedAddress({ host, port, settings: { resolve } }: Route): string | undefined {
  const key = [`${host}:${port}`, host].find((each) => resolve && Object.hasOwn(resolve, each));
  return key && resolve?.[key]?.replace(/^\[|\]$/g, "");
}

async function lookUp(host: string): Promise<string[]> {
  if (isAddress(host)) return [host];
  if (/(^|\.)localhost\.?$/i.test(host)) return ["127.0.0.1", "::1"];
  const found = await Bun.dns.lookup(host, { backend: "system", socketType: "tcp" });
  return [...new Set(found.map(({ address }) => address))];
}

/** Looks a host up and connects to the first of its addresses that answers. */
export async function dial<Socket>(
  host: string,
  label: string,
  timings: Timings,
  connect: (address: string) => Promise<Socket>,
  discard: (socket: Socket) => void,
): Promise<Socket> {
  try {
    const started = performance.now();
    const addresses = await lookUp(host);
    timings.dns = performance.now() - started;
    const socket = await firstToConnect(addresses, connect, discard);
    timings.connect = performance.now() - started - timings.dns;
    return socket;
  } catch (error) {
    throw networkError(error, label);
  }
}

function firstToConnect<Socket>(
  addresses: string[],
  connect: (address: string) => Promise<Socket>,
  discard: (socket: Socket) => void,
): Promise<Socket> {
  if (addresses.length === 1) return connect(addresses[0] as string);
  return new Promise((resolve, reject) => {
    const waiting = [...addresses];
    const errors: unknown[] = [];
    let timer: Timer | undefined;
    let won = false;
    const next = (): void => {
      clearTimeout(timer);
      const address = won ? undefined : waiting.shift();
      if (address === undefined) return;
      timer = setTimeout(next, STAGGER_MS);
      connect(address).then(
        (socket) => {
          clearTimeout(timer);
          if (won) discard(socket);
          won = true;
          resolve(socket);
        },
        (error) => (errors.push(error) === addresses.length ? reject(errors[0]) : next()),
      );
    };
    next();
  });
}

/** Settles with `work`, unless the user cancels or the time runs out. Late work is discarded. */
export function bounded<T>(
  work: Promise<T>,
  limits: { signal: AbortSignal; seconds: number; timedOut(): Error; discard(late: T): void },
): Promise<T> {
  const { signal, seconds } = limits;
  return new Promise((resolve, reject) => {
    const stop = (reason: unknown): void => {
      reject(reason);
      work.then(limits.discard, () => {});
    };
    const abort = (): void => stop(signal.reason);
    const timer = seconds > 0 ? setTimeout(() => stop(limits.timedOut()), timerDelay(seconds)) : undefined;
    signal.addEventListener("abort", abort);
    if (signal.aborted) abort();
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    });
  });
}

/** A timer longer than 2^31 ms would fire at once. */
export function timerDelay(seconds: number): number {
  return Math.min(seconds * 1000, 2 ** 31 - 1);
}
