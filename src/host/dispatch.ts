import { blame, type Culprit } from "./plugin-error.ts";

export interface Supervision {
  signal: AbortSignal;
  seconds: number;
  /** True while the plugin waits for hail (a send, a prompt, a body), which is not held against it. */
  isWaiting(): boolean;
}

/** Calls a hook. Errors get the plugin's name, and a user's plugin that never returns is timed out. */
export async function dispatch<T>(
  plugin: Culprit,
  hook: string,
  call: () => T | Promise<T>,
  supervision: Supervision,
): Promise<T> {
  try {
    return await (plugin.path ? supervise(call, supervision) : call());
  } catch (error) {
    throw blame(plugin, hook, error);
  }
}

const TICK_MS = 100;

export async function supervise<T>(call: () => T | Promise<T>, supervision: Supervision): Promise<T> {
  const { signal, seconds, isWaiting } = supervision;
  const { promise: stopped, reject } = Promise.withResolvers<never>();
  let spent = 0;
  const timer = setInterval(() => {
    if (signal.aborted) reject(signal.reason);
    if (!isWaiting()) spent += TICK_MS;
    if (seconds > 0 && spent >= seconds * 1000) {
      reject(new Error(`it timed out after ${seconds} s (the pluginTimeout setting)`));
    }
  }, TICK_MS);
  try {
    return await Promise.race([call(), stopped]);
  } finally {
    clearInterval(timer);
  }
}

/** Wraps a contribution, a function or an object of methods, so that its errors name the plugin. */
export function attributed<T>(plugin: Culprit, label: string, contribution: T): T {
  if (typeof contribution === "function") {
    const fail = (error: unknown): never => {
      throw blame(plugin, label, error);
    };
    return ((...args: unknown[]) => {
      try {
        const result = contribution(...args);
        return result instanceof Promise ? result.catch(fail) : result;
      } catch (error) {
        return fail(error);
      }
    }) as T;
  }
  const members = Object.entries(contribution as object).map(([key, member]) => [
    key,
    typeof member === "function" ? attributed(plugin, label, member.bind(contribution)) : member,
  ]);
  return Object.fromEntries(members);
}
