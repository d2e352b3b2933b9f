import { type Context, messageOf, RequestError } from "hail/plugin";
import { optionError } from "./client.ts";
import { Refusal } from "./endpoint.ts";

const DEFAULT_URL = "http://127.0.0.1/callback";

export interface Callback extends AsyncDisposable {
  /** The redirect URL, with the port that is being listened on. */
  url: string;
  code: Promise<string>;
  /** Gives a local URL that leads to this one, and is short enough to copy from a narrow pane. */
  shorten(target: URL): string;
}

/** Listens on loopback for the browser to come back. With no port in the URL, a free one is taken. */
export function listenForCode(written: string | undefined, state: string, context: Context): Callback {
  const url = URL.parse(written ?? DEFAULT_URL);
  if (url?.protocol !== "http:" || !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)) {
    const hint = "register and use a loopback URL, such as http://127.0.0.1:8888/callback";
    throw optionError(context, "redirectUrl", `cannot listen at ${written}`, hint);
  }
  const { promise: code, resolve, reject } = Promise.withResolvers<string>();
  const shortcuts = new Map<string, string>();
  const fetch = (request: Request): Response => {
    const { pathname, searchParams: query } = URL.parse(request.url) ?? url;
    const target = shortcuts.get(pathname);
    if (target) return Response.redirect(target);
    if (pathname !== url.pathname || !(query.has("code") || query.has("error")))
      return page(404, "Not found.");
    const problem = problemIn(query, state);
    if (problem) reject(problem);
    else resolve(query.get("code") ?? "");
    return problem
      ? page(400, `The login failed. ${problem.message}`)
      : page(200, "You are logged in. Close this tab and go back to hail.");
  };

  const servers: Bun.Server<undefined>[] = [];
  const wantedPort = /^[^/]*\/\/[^/]*:80(\/|$)/.test(written ?? "") ? 80 : Number(url.port);
  // A browser may take "localhost" to mean either address, and a machine may lack the second.
  const addresses =
    url.hostname === "localhost" ? ["127.0.0.1", "::1"] : [url.hostname.replace(/[[\]]/g, "")];
  for (const hostname of addresses) {
    try {
      servers.push(
        Bun.serve({
          hostname,
          port: servers[0]?.port ?? wantedPort,
          development: false,
          reusePort: false,
          fetch,
        }),
      );
    } catch (error) {
      if (servers.length > 0) continue;
      const problem = `cannot listen at ${url.host}: ${messageOf(error)}`;
      throw optionError(context, "redirectUrl", problem, "close what is using that port, or choose another");
    }
  }
  url.port = String(servers[0]?.port);
  return {
    // Servers compare it with the registered URL letter by letter.
    url: written && wantedPort ? written : url.href,
    code,
    shorten(target) {
      // It gives away the state, so other users of this machine must not be able to guess it.
      const path = `/${crypto.randomUUID().slice(-12)}`;
      shortcuts.set(path, target.href);
      return url.origin + path;
    },
    async [Symbol.asyncDispose]() {
      // The browser gets a moment to receive its page, but an idle connection is not waited for.
      await Promise.race([Promise.all(servers.map((server) => server.stop())), Bun.sleep(200)]);
      for (const server of servers) server.stop(true);
    },
  };
}

function problemIn(query: URLSearchParams, state: string): RequestError | undefined {
  if (query.has("error")) return new Refusal("the login page", Object.fromEntries(query));
  if (query.get("state") === state) return undefined;
  return new RequestError('oauth2: the browser came back with the wrong "state", so its code was not used', {
    hint: "close older login tabs, and try again",
  });
}

/** Plain text, so that nothing from the query can become markup. */
function page(status: number, text: string): Response {
  const headers = {
    "Content-Type": "text/plain; charset=utf-8",
    "X-Content-Type-Options": "nosniff",
    Connection: "close",
  };
  return new Response(`${text}\n`, { status, headers });
}
