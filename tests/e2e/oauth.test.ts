import { describe, expect, test } from "bun:test";
import { certificates } from "../support/certificates.ts";
import { project } from "../support/hail.ts";
import { provider, withOauth } from "../support/oauth.ts";
import { type Reply, recorder } from "../support/recorder.ts";
import { freePort } from "../support/servers.ts";

const RUN = ["run", "api.toml", "--all"];
const CLIENT = { clientId: "shop", clientSecret: "s3 cr:t+é" };
const echo = () => recorder((seen) => ({ body: `${seen.header("authorization")}\n` }));

describe("grants without a person", () => {
  test("client_credentials logs in with Basic, once for all runs, and is masked", async () => {
    await using idp = await provider();
    using api = await recorder();
    const keys = { ...CLIENT, tokenUrl: `${idp.url}/token`, scope: ["read", "write"], audience: "orders" };
    const work = project({ "api.toml": withOauth(api.url, keys) });
    const logs = [await work.run([...RUN, "-v"]), await work.run([...RUN, "-v"])].map(({ stderr }) => stderr);
    expect(api.seen.map((seen) => seen.header("authorization"))).toEqual([
      "Bearer token-1",
      "Bearer token-1",
    ]);
    const authorization = `Basic ${btoa("shop:s3+cr%3At%2B%C3%A9")}`;
    expect(idp.asked).toEqual([
      { grant_type: "client_credentials", scope: "read write", audience: "orders", authorization },
    ]);
    expect(logs[1]).toContain("* plugins: oauth2 (auth)");
    expect(logs.join()).not.toMatch(/token-1|s3 cr/);
  });

  test("password finds its endpoint from the issuer, and can send the client in the body", async () => {
    await using idp = await provider();
    using api = await echo();
    const keys = { ...CLIENT, issuer: `${idp.url}/`, clientAuth: "body", username: "ann", password: "a&b=c" };
    expect(await project({ "api.toml": withOauth(api.url, keys) }).run(RUN)).toMatchObject({
      stdout: "Bearer token-1\n",
      stderr: "",
    });
    expect(idp.asked).toEqual([
      {
        grant_type: "password",
        username: "ann",
        password: "a&b=c",
        client_id: "shop",
        client_secret: CLIENT.clientSecret,
      },
    ]);
  });

  test("an issuer with only RFC 8414 metadata is found, and says how to send the secret", async () => {
    using server = await recorder(({ target }): Reply => {
      if (target === "/token") return { body: "access_token=from-a-form&scope=" };
      const metadata = {
        issuer: `${server.url}/realm`,
        token_endpoint: `${server.url}/token`,
        token_endpoint_auth_methods_supported: ["client_secret_post"],
      };
      return target === "/.well-known/oauth-authorization-server/realm"
        ? { json: metadata }
        : { status: 404 };
    });
    using api = await echo();
    const work = project({ "api.toml": withOauth(api.url, { ...CLIENT, issuer: `${server.url}/realm` }) });
    expect((await work.run(RUN)).stdout).toBe("Bearer from-a-form\n");
    expect(new URLSearchParams(server.last.text).get("client_secret")).toBe(CLIENT.clientSecret);
  });

  test("the token endpoint gets the request's client certificate and CA", async () => {
    const pki = certificates();
    using server = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      tls: {
        cert: pki.read("server.pem"),
        key: pki.read("server.key"),
        ca: pki.read("ca.pem"),
        requestCert: true,
        rejectUnauthorized: true,
      },
      fetch: ({ url, headers }) =>
        url.endsWith("/token")
          ? Response.json({ access_token: "mutual" })
          : new Response(headers.get("authorization")),
    });
    const request = withOauth(server.url.href, { clientId: "shop", tokenUrl: `${server.url}token` });
    const trusting = `[defaults.tls]\ncaFile = "${pki.path("ca.pem")}"\n`;
    const identity = `certFile = "${pki.path("client.pem")}"\nkeyFile = "${pki.path("client.key")}"\n`;
    const without = await project({ "api.toml": trusting + request }).run(RUN);
    expect([without.code, without.stderr]).toEqual([1, expect.stringContaining("/token failed")]);
    expect((await project({ "api.toml": trusting + identity + request }).run(RUN)).stdout).toBe(
      "Bearer mutual",
    );
  });

  test("a WebSocket handshake carries the token, and a new one after a 401", async () => {
    await using idp = await provider();
    using server = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      fetch: (request, self) =>
        request.headers.get("authorization") === "Bearer token-2" && self.upgrade(request)
          ? undefined
          : new Response("", { status: 401 }),
      websocket: {
        open(socket) {
          socket.send("welcome");
          socket.close(1000);
        },
        message() {},
      },
    });
    const file = withOauth(`ws://127.0.0.1:${server.port}`, { ...CLIENT, tokenUrl: `${idp.url}/token` });
    expect(await project({ "api.toml": file }).run(RUN)).toMatchObject({ code: 0, stdout: "welcome\n" });
  });

  test("a dry run fetches nothing", async () => {
    using server = await recorder();
    const work = project({
      "api.toml": withOauth(server.url, { ...CLIENT, issuer: server.url, grant: "authorization_code" }),
    });
    const { code, stdout } = await work.run([...RUN, "--dry-run"]);
    expect([code, server.seen]).toEqual([0, []]);
    expect(stdout).toContain("Authorization: Bearer {{access_token}}");
  });
});

describe("the cache", () => {
  test("keeps a token for each client, user, scope, audience, secret and profile", async () => {
    await using idp = await provider();
    using api = await echo();
    const base = { ...CLIENT, tokenUrl: `${idp.url}/token`, username: "ann", scope: "a b" };
    const changes = [
      {},
      { clientId: "till" },
      { username: "bob" },
      { scope: "a" },
      { audience: "x" },
      { clientSecret: "new" },
      { scope: "b a" },
    ];
    const work = project({
      "hail.toml": "[profiles.dev]\n[profiles.live]",
      "api.toml": changes.map((change) => withOauth(api.url, { ...base, ...change })).join(""),
    });
    const tokens = async (profile: string) =>
      (await work.run([...RUN, "-p", profile])).stdout.match(/\d+/g)?.join();
    expect([await tokens("dev"), await tokens("live"), await tokens("dev")]).toEqual([
      "1,2,3,4,5,6,1",
      "7,8,9,10,11,12,7",
      "1,2,3,4,5,6,1",
    ]);
  });

  test("refreshes an expired token, and starts again when the refresh token is refused", async () => {
    await using idp = await provider((answer) => {
      Object.assign(answer.body, {
        expires_in: "0",
        refresh_token: idp.asked.length === 1 ? "again" : undefined,
      });
      if (idp.asked.length === 3)
        Object.assign(answer, { statusCode: 400, body: { error: "invalid_grant" } });
    });
    using api = await echo();
    const work = project({
      "api.toml": withOauth(api.url, { ...CLIENT, tokenUrl: `${idp.url}/token`, username: "ann" }),
    });
    for (const number of [1, 2, 4]) expect((await work.run(RUN)).stdout).toBe(`Bearer token-${number}\n`);
    expect(idp.asked.map((form) => form.refresh_token ?? form.grant_type)).toEqual([
      "password",
      "again",
      "again",
      "password",
    ]);
  });

  test.each([
    ["token-1", 0],
    ["token-", 1],
  ])("after a 401 for %s, fetches again once", async (refused, code) => {
    await using idp = await provider();
    using api = await recorder((seen) => ({
      status: seen.header("authorization")?.includes(refused) ? 401 : 200,
    }));
    const result = await project({
      "api.toml": withOauth(api.url, { ...CLIENT, tokenUrl: `${idp.url}/token` }),
    }).run(RUN);
    expect([result.code, idp.asked.length]).toEqual([code, 2]);
    expect(api.seen.map((seen) => seen.header("authorization"))).toEqual([
      "Bearer token-1",
      "Bearer token-2",
    ]);
  });

  test("a test run logs in once for all its files and stores nothing, and vars --clear forgets", async () => {
    await using idp = await provider();
    using api = await recorder();
    const file = withOauth(api.url, { ...CLIENT, tokenUrl: `${idp.url}/token` });
    const work = project({ "api.toml": file, "more.toml": file });
    for (const args of [["test"], RUN, ["vars", "--clear"], RUN]) await work.run(args);
    expect(api.seen.map((seen) => seen.header("authorization")?.at(-1))).toEqual(["1", "1", "2", "3"]);
  });

  test("parallel requests share one fetch, and one more after their 401s", async () => {
    await using idp = await provider();
    using api = await recorder((seen) => ({
      status: seen.header("authorization") === "Bearer token-1" ? 401 : 200,
    }));
    const work = project({
      "api.toml": withOauth(api.url, { ...CLIENT, tokenUrl: `${idp.url}/token` }),
      "burst.ts": `export default { name: "burst", commands: { burst: { summary: "", async run(_, app) {
        const specs = await app.select("api.toml");
        const runs = [1, 2, 3, 4].map(() => Array.fromAsync(app.run(specs, { hermetic: true })));
        app.write((await Promise.all(runs)).map((events) => events.at(-1).exchange.outcome).join());
      } } } };`,
    });
    expect((await work.run(["burst", "--plugin", "burst.ts"])).stdout).toBe("passed,passed,passed,passed");
    expect(idp.asked.length).toBe(2);
  });
});

describe("a token endpoint that fails is named, and the request is not sent", () => {
  test.each<[Reply, string]>([
    [
      { status: 401, json: { error: "invalid_client", error_description: "who?" } },
      "refused: invalid_client (who?)",
    ],
    [{ json: { error: "bad_code" } }, "refused: bad_code"],
    [{ json: { accessToken: "x" } }, "no usable access_token; its answer has: accessToken"],
    [{ body: "<html>Sign in</html>" }, "answered 200, but not with JSON"],
    [{ status: 302, headers: { Location: "/elsewhere" } }, "credentials follow no redirect"],
    [{ status: 503, body: "later" }, "answered 503; later"],
  ])("%j", async (reply, message) => {
    using server = await recorder(() => reply);
    const work = project({
      "api.toml": withOauth(server.url, { ...CLIENT, tokenUrl: `${server.url}/token` }),
    });
    const { code, stderr } = await work.run(RUN);
    expect([code, server.seen.map((seen) => seen.target)]).toEqual([1, ["/token"]]);
    expect(stderr).toContain(message);
  });

  test("when nothing listens there", async () => {
    using api = await recorder();
    const tokenUrl = `http://127.0.0.1:${freePort()}/token`;
    const { code, stderr } = await project({ "api.toml": withOauth(api.url, { ...CLIENT, tokenUrl }) }).run(
      RUN,
    );
    expect([code, api.seen]).toEqual([1, []]);
    expect(stderr).toContain(`asking ${tokenUrl} failed`);
  });
});
