import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { eventually, project } from "../support/hail.ts";
import { browser, provider, withOauth } from "../support/oauth.ts";
import { type Reply, recorder } from "../support/recorder.ts";
import { freePort } from "../support/servers.ts";
import { terminal } from "../support/terminal.ts";

const RUN = ["run", "api.toml"];
const NO_BROWSER = { env: { BROWSER: "none" } };
const echo = () => recorder((seen) => ({ body: seen.header("authorization") }));
const printedUrl = (stderr: string) => new URL(/http\S+/.exec(stderr)?.[0] ?? "");

describe("authorization_code", () => {
  const login = (api: { url: string }, issuer: string, keys = {}) =>
    project({
      "api.toml": withOauth(api.url, { grant: "authorization_code", issuer, clientId: "cli", ...keys }),
    });

  test("prints the URL, opens the browser, proves itself with PKCE, and asks only once", async () => {
    await using idp = await provider();
    using api = await echo();
    const work = login(api, idp.url, { scope: "openid $(touch made)" });
    const { stdout, stderr } = await work.run(RUN, { env: browser(work) });
    expect(stdout).toBe("Bearer token-1");
    const query = Object.fromEntries(printedUrl(stderr).searchParams);
    expect(query).toMatchObject({ response_type: "code", client_id: "cli", code_challenge_method: "S256" });
    expect(query.code_challenge).toBe(
      Bun.CryptoHasher.hash("sha256", idp.asked[0].code_verifier, "base64url"),
    );
    expect(idp.asked).toMatchObject([{ client_id: "cli", redirect_uri: query.redirect_uri }]);
    await eventually(() => existsSync(work.path("page.txt")) && work.read("page.txt").includes("logged in"));
    expect(existsSync(work.path("made"))).toBe(false);
    expect(await work.run(RUN, NO_BROWSER)).toMatchObject({ stdout: "Bearer token-1", stderr: "" });
  });

  test("two logins that differ only in authUrl's parameters have a token each", async () => {
    await using idp = await provider();
    using api = await echo();
    const work = login(api, idp.url, { authUrl: `${idp.url}/authorize?login_hint={{who}}` });
    const as = async (who: string) =>
      (await work.run([...RUN, "-e", `who=${who}`], { env: browser(work) })).stdout;
    expect([await as("a"), await as("b")]).toEqual(["Bearer token-1", "Bearer token-2"]);
  });

  test("uses a registered redirectUrl as it is written, and a BROWSER with arguments", async () => {
    await using idp = await provider();
    using api = await echo();
    const redirectUrl = `http://localhost:${freePort()}`;
    const work = login(api, idp.url, { redirectUrl });
    const env = { BROWSER: `no-such-browser:"${process.execPath}" "${browser(work).BROWSER}" %s` };
    expect((await work.run(RUN, { env })).stdout).toBe("Bearer token-1");
    expect(idp.asked[0].redirect_uri).toBe(redirectUrl);
  });

  test.each([
    ["state", "forged", 'the wrong "state"'],
    ["error", "access_denied", "the login page refused: access_denied"],
  ])("a callback with %s=%s gets no token", async (name, value, message) => {
    await using idp = await provider();
    using api = await echo();
    idp.service.on("beforeAuthorizeRedirect", ({ url }) => url.searchParams.set(name, value));
    const work = login(api, idp.url);
    const { code, stderr } = await work.run(RUN, { env: browser(work) });
    expect([code, idp.asked, api.seen]).toEqual([1, [], []]);
    expect(stderr).toContain(message);
  });

  test("ends when nobody comes, or when the callback cannot be listened for", async () => {
    await using idp = await provider();
    using api = await echo();
    for (const [keys, code, message] of [
      [{ loginTimeout: 0.1 }, 1, "nobody logged in within 0.1 s"],
      [{ redirectUrl: `${api.url}/callback` }, 2, "close what is using that port"],
      [{ redirectUrl: "https://app.example/callback" }, 2, "use a loopback URL"],
    ] as const) {
      const result = await login(api, idp.url, keys).run(RUN, NO_BROWSER);
      expect([result.code, result.stderr]).toEqual([code, expect.stringContaining(message)]);
    }
  });

  test("works in the TUI, through the short link", async () => {
    await using idp = await provider();
    using api = await echo();
    using screen = terminal(login(api, idp.url), [], NO_BROWSER);
    await screen.see("to send this request");
    screen.type("r");
    const link = /for short: (http\S+\/[\da-f]{12})/;
    expect(await (await fetch(link.exec(await screen.see(link))?.[1] ?? "")).text()).toContain("logged in");
    await screen.see("Bearer token-1");
  });

  test("stops waiting on Ctrl+C", async () => {
    await using idp = await provider();
    using api = await echo();
    using screen = terminal(login(api, idp.url), RUN, NO_BROWSER);
    await screen.see("To log in");
    screen.type("\x03");
    await screen.see("Cancelled");
    expect(await screen.exited()).toBe(130);
  });
});

describe("an oauth block in .profiles.json", () => {
  test.each(["authUrl", "authEndpoint"])("logs in with %s, and supplies {{token}}", async (key) => {
    await using idp = await provider();
    using api = await recorder();
    const webhookPort = freePort();
    const redirect = `http://localhost:${webhookPort}/callback`;
    const start = {
      authUrl: { authUrl: `${idp.url}/authorize`, clientId: "cli", webhookPort },
      authEndpoint: {
        authEndpoint: `${idp.url}/authorize?client_id=cli&redirect_uri=${encodeURIComponent(redirect)}`,
      },
    }[key];
    const oauth = {
      enabled: true,
      ...start,
      tokenUrl: `${idp.url}/token`,
      clientSecret: "hush",
      responseType: "code",
      tokenStorageKey: "token",
    };
    const work = project({
      ".profiles.json": JSON.stringify([{ name: "dev", oauth }]),
      "api.toml": `[[requests]]\nurl = "${api.url}"\n[[requests]]\nurl = "${api.url}"\nheaders = { Authorization = "Bearer {{token}}" }`,
    });
    const { stderr } = await work.run([...RUN, "--all", "-p", "dev"], { env: browser(work) });
    expect(stderr).toMatch(/^To log in[^*]*response_type=code[^*]*$/);
    expect(idp.asked).toMatchObject([{ client_id: "cli", client_secret: "hush", redirect_uri: redirect }]);
    expect(api.seen.map((seen) => seen.header("authorization"))).toEqual([
      "Bearer token-1",
      "Bearer token-1",
    ]);
  });
});

describe("device_code", () => {
  async function deviceServer(polls: object[], offer = {}) {
    const server = await recorder(({ target }): Reply => {
      const codes = { device_code: "for-the-device", user_code: "WDJB-MJHT", interval: 0, expires_in: 60 };
      if (target === "/device")
        return { json: { ...codes, verification_uri: `${server.url}/enter`, ...offer } };
      if (target !== "/token") return { body: target };
      const json = polls.shift() ?? { error: "authorization_pending" };
      if ("status" in json) return json as Reply;
      return { status: "error" in json ? 400 : 200, json };
    });
    const keys = {
      clientId: "tv",
      scope: "play",
      deviceUrl: `${server.url}/device`,
      tokenUrl: `${server.url}/token`,
    };
    const work = (more = {}) => project({ "api.toml": withOauth(`${server.url}/api`, { ...keys, ...more }) });
    return Object.assign(server, { work });
  }

  test("shows the code and polls until the user has entered it", async () => {
    using server = await deviceServer([{ error: "authorization_pending" }, { access_token: "granted" }]);
    const { code, stderr } = await server.work().run(RUN);
    expect([code, stderr]).toEqual([0, `To log in, open ${server.url}/enter and enter the code WDJB-MJHT\n`]);
    const poll =
      "grant_type=urn%3Aietf%3Aparams%3Aoauth%3Agrant-type%3Adevice_code&device_code=for-the-device&client_id=tv";
    expect(server.seen.map((seen) => seen.text)).toEqual(["client_id=tv&scope=play", poll, poll, ""]);
    expect(server.last.header("authorization")).toBe("Bearer granted");
  });

  test("polls on through a short outage", async () => {
    using server = await deviceServer([{ status: 503 }, { access_token: "granted" }]);
    expect(await server.work().run(RUN)).toMatchObject({ code: 0, stderr: expect.stringContaining("503") });
    expect(server.last.header("authorization")).toBe("Bearer granted");
  });

  test("slows down when it is told to", async () => {
    using server = await deviceServer([{ error: "slow_down" }, { access_token: "too-soon" }]);
    const { stderr } = await server.work({ loginTimeout: 1 }).run(RUN);
    expect(stderr).toContain("nobody logged in");
    expect(server.seen.length).toBeLessThanOrEqual(2);
  });

  test.each([
    [[{ error: "access_denied" }], {}, "refused: access_denied"],
    [Array(3).fill({ status: 503 }), {}, "error: oauth2"],
    [[], { expires_in: 0.15 }, "the code expired"],
    [[], { verification_uri: "file:///bin/sh" }, "did not give a device_code, a user_code and a web page"],
  ])("ends after %j %j", async (polls, offer, message) => {
    using server = await deviceServer(polls, offer);
    const { code, stderr } = await server.work().run(RUN);
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(server.seen.map((seen) => seen.target)).not.toContain("/api");
  });
});
