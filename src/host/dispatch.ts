import { blame, type Culprit } from "./plugin-error.ts";
import { runAs, timedOut, withinTime } from "./user-code.ts";

export interface Supervision {
  signal: AbortSignal;
  seconds: number;
  /** True while the plugin waits for hail (a send, a prompt, a body), which is not held against it. */
  isWaiting(): boolean;
}

/** Calls a hook of a user's plugin. Errors get its name, and one that never returns is timed out. */
export async function dispatch<T>(
  plugin: Culprit,
  hook: string,
  call: () => T | Promise<T>,
  supervision: Supervision,
): Promise<T> {
  try {
    return await supervise(
      () => runAs(plugin, hook, () => withinTime(call, supervision.seconds)),
      supervision,
    );
  } catch (error) {
    throw blame(plugin, hook, error);
  }
}

const TICK_MS = 100;

async function supervise<T>(call: () => T | Promise<T>, supervision: Supervision): Promise<T> {
  const { signal, seconds, isWaiting } = supervision;
  const { promise: stopped, reject } = Promise.withResolvers<never>();
  let spent = 0;
  const timer = setInterval(() => {
    if (signal.aborted) reject(signal.reason);
    if (!isWaiting()) spent += TICK_MS;
    if (seconds > 0 && spent >= seconds * 1000) reject(timedOut(seconds));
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
    const call = (args: unknown[]): unknown => contribution(...args);
    return ((...args: unknown[]) => {
      try {
        const result = plugin.path ? runAs(plugin, label, () => call(args)) : call(args);
        return result instanceof Promise ? result.catch(fail) : result;
      } catch (error) {
        return fail(error);
      }
    }) as T;
  }
  const members = keysOf(contribution as object).map((key) => {
    const member = Reflect.get(contribution as object, key);
    if (typeof member !== "function") return [key, member];
    const method = attributed(plugin, label, member.bind(contribution));
    // A compiled query is the plugin's code too.
    const compile = async (...args: unknown[]): Promise<unknown> =>
      attributed(plugin, label, (await method(...args)) ?? {});
    return [key, key === "compile" ? compile : method];
  });
  return Object.fromEntries(members);
}

/** With the methods of its class, if it has one. */
function keysOf(object: object | null): string[] {
  if (!object || object === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(object), ...keysOf(Object.getPrototypeOf(object))];
}
