import { delimiter } from "node:path";
import { type Context, messageOf, RequestError } from "hail/plugin";
import type { Client } from "./client.ts";
import { untilAborted } from "./tokens.ts";

/** Windows' `start` would pass the URL through cmd.exe, where `&` starts a command. */
const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ["open"],
  win32: ["rundll32", "url.dll,FileProtocolHandler"],
};

/** `BROWSER` is a program, or a list of command lines in which `%s` may stand for the URL. */
function browsers(): string[][] {
  const { BROWSER } = process.env;
  if (!BROWSER) return [OPENERS[process.platform] ?? ["xdg-open"], ["wslview"]];
  if (BROWSER === "none") return [];
  if (Bun.which(BROWSER)) return [[BROWSER]];
  return BROWSER.split(delimiter).map((line) =>
    Array.from(
      line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g),
      ([word, double, single]) => double ?? single ?? word,
    ),
  );
}

/** Starts a browser on an http or https URL, with no shell. Failing is harmless: the URL is also shown. */
export function openBrowser(url: URL, context: Context): void {
  const command = browsers().find(([program]) => program && Bun.which(program));
  if (!command) return context.log("found no browser to open");
  const words = command.some((word) => word.includes("%s"))
    ? command.map((word) => word.replaceAll("%s", () => url.href))
    : [...command, url.href];
  try {
    // Detached, so that Ctrl+C in the terminal does not close the user's browser.
    Bun.spawn(words, { stdio: ["ignore", "ignore", "ignore"], detached: true }).unref();
  } catch (error) {
    context.log(`could not start ${words[0]}: ${messageOf(error)}`);
  }
}

/** Waits for a person, until the login's time is up or the request is cancelled. */
export async function awaitLogin<T>(
  { loginTimeout }: Client,
  context: Context,
  wait: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const late = new RequestError(`oauth2: nobody logged in within ${loginTimeout} s`, {
    hint: context.interactive
      ? "try again, or raise loginTimeout in the auth table"
      : 'log in once from a terminal, raise loginTimeout, or use grant = "client_credentials" for unattended runs',
  });
  const clock = new AbortController();
  const timer = setTimeout(() => clock.abort(late), loginTimeout * 1000);
  const signal = AbortSignal.any([context.signal, clock.signal]);
  try {
    return await untilAborted(wait(signal), signal);
  } finally {
    clearTimeout(timer);
  }
}
