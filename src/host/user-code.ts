import type { AsyncLocalStorage } from "node:async_hooks";
import type { Script } from "node:vm";
import { codeOf } from "../api/errors.ts";
import type { Culprit } from "./plugin-error.ts";

interface Activity {
  plugin: Culprit;
  hook: string;
}

/** Made with the first user's plugin, so that a run without one pays nothing. */
let activities: AsyncLocalStorage<Activity> | undefined;
let caller: Script | undefined;

/** Whose code is running, or set up the timer or promise that is. */
export function currentActivity(): Activity | undefined {
  return activities?.getStore();
}

/** Runs a user's code, marked as that plugin's for as long as anything that it starts goes on. */
export function runAs<T>(plugin: Culprit, hook: string, call: () => T): T {
  if (!activities) {
    activities = new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
    divertConsole();
  }
  return activities.run({ plugin, hook }, call);
}

const PRINTERS = [
  "log",
  "info",
  "debug",
  "dir",
  "dirxml",
  "table",
  "trace",
  "count",
  "group",
  "groupCollapsed",
] as const;

/** Standard output is the body's, unless a renderer or a command is what prints. */
function divertConsole(): void {
  for (const name of PRINTERS) {
    const original: (...args: never[]) => void = console[name];
    console[name] = (...args: unknown[]): void => {
      const hook = currentActivity()?.hook;
      if (!hook || /^(renderer|commands\.)/.test(hook)) original.apply(console, args as never[]);
      else if (name === "table" && args[0] instanceof Object)
        console.error(Bun.inspect.table(args[0]).trimEnd());
      else console.error(...args);
    };
  }
}

export function timedOut(seconds: number): Error {
  return new Error(`it timed out after ${seconds} s (the pluginTimeout setting)`);
}

const SLOT = Symbol.for("hail.call");

/** No timer fires during an endless loop, but node:vm can end one. It covers `call` up to its first `await`. */
export function withinTime<T>(call: () => T, seconds: number): T {
  if (!(seconds > 0)) return call();
  caller ??= new (process.getBuiltinModule("node:vm").Script)('globalThis[Symbol.for("hail.call")]()');
  Reflect.set(globalThis, SLOT, call);
  try {
    const timeout = Math.min(Math.ceil(seconds * 1000), 2 ** 31 - 1);
    return caller.runInThisContext({ timeout, displayErrors: false });
  } catch (error) {
    throw codeOf(error) === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? timedOut(seconds) : error;
  } finally {
    Reflect.deleteProperty(globalThis, SLOT);
  }
}
