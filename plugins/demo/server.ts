import { LOGIN_PAGE, PRODUCT_PAGE } from "./pages.ts";

interface User {
  id: number;
  name: string;
  role: string;
  active: boolean;
}

const WORDS = "Each event is shown the moment that it arrives.".split(/(?<= )/);

function json(body: unknown, status = 200, headers: Record<string, string> = {}): Response {
  return new Response(`${JSON.stringify(body)}\n`, {
    status,
    headers: { "Content-Type": "application/json", ...headers },
  });
}

function html(body: string, headers: Record<string, string> = {}): Response {
  return new Response(body, { headers: { "Content-Type": "text/html; charset=utf-8", ...headers } });
}

async function* events(): AsyncGenerator<string> {
  for (const [index, text] of WORDS.entries()) {
    yield `id: ${index + 1}\ndata: ${JSON.stringify({ text })}\n\n`;
    await Bun.sleep(60);
  }
}

/** A small API on loopback, on a port of the system's choosing. */
export function startDemoApi(): Bun.Server<undefined> {
  const [token, csrf] = [crypto.randomUUID(), crypto.randomUUID()];
  const users: User[] = [
    { id: 1, name: "build-bot", role: "admin", active: true },
    { id: 2, name: "docs-bot", role: "editor", active: false },
    { id: 3, name: "test-bot", role: "viewer", active: true },
  ];
  let lastId = users.length;
  type Handler = (request: Bun.BunRequest) => Response | Promise<Response>;
  const fields = async (request: Request): Promise<Record<string, unknown>> =>
    Object(await request.json().catch(() => ({})));
  const guarded =
    (handler: Handler): Handler =>
    (request) =>
      request.headers.get("Authorization") === `Bearer ${token}`
        ? handler(request)
        : json({ error: "log in first" }, 401);
  const withUser = (handler: (user: User) => Response): Handler =>
    guarded((request) => {
      const user = users.find(({ id }) => String(id) === request.params.id);
      return user ? handler(user) : json({ error: "no such user" }, 404);
    });

  return Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    development: false,
    routes: {
      "/login": {
        async POST(request: Request) {
          const { user, password } = await fields(request);
          return user === "demo" && password === "open-sesame"
            ? json({ token, expires_in: 3600 })
            : json({ error: "wrong user or password" }, 401);
        },
      },
      "/users": {
        GET: guarded(() => json({ total: users.length, users })),
        POST: guarded(async (request) => {
          const { name, role = "viewer" } = await fields(request);
          if (typeof name !== "string" || !name) return json({ error: "a user needs a name" }, 422);
          const user = { id: ++lastId, name, role: String(role), active: true };
          users.push(user);
          return json(user, 201, { Location: `/users/${user.id}` });
        }),
      },
      "/users/:id": {
        GET: withUser((user) => json(user)),
        DELETE: withUser((user) => json({ deleted: users.splice(users.indexOf(user), 1)[0]?.id })),
      },
      "/events": () => new Response(events(), { headers: { "Content-Type": "text/event-stream" } }),
      "/chat": (request, server) =>
        server.upgrade(request) ? undefined : json({ error: "this is a WebSocket" }, 426),
      "/product": () => html(PRODUCT_PAGE),
      "/signin": {
        GET: () => html(LOGIN_PAGE.replace("CSRF", csrf), { "Set-Cookie": `form=${csrf}; HttpOnly` }),
        async POST(request: Bun.BunRequest) {
          const sent = new URLSearchParams(await request.text()).get("csrf");
          return sent === csrf && request.cookies.get("form") === csrf
            ? json({ signedIn: true })
            : json({ error: "bad CSRF token" }, 403);
        },
      },
    },
    websocket: { message: (socket, message) => void socket.send(JSON.stringify({ echo: String(message) })) },
    fetch: () => json({ error: "not found" }, 404),
  });
}
