import { expect, test } from "bun:test";
import { project } from "../../support/hail.ts";
import { recorder } from "../../support/recorder.ts";
import { ctrl, ENTER, ESC, request, tui } from "./session.ts";

const echo = () => recorder(({ target }) => ({ body: `got ${target}` }));
const PROFILES =
  'profile = "dev"\n[profiles.dev.variables]\nstage = "d"\n[profiles.prod.variables]\nstage = "p"\n';

test("p switches profile, and an edited variable stays with its own", async () => {
  using server = await echo();
  using hail = await tui(
    project({ "hail.toml": PROFILES, "api.toml": request("One", `${server.url}/{{stage}}`) }),
  );
  await hail.see(/^ dev /m);
  // In one burst, the keys outrun the list of variables, and Esc runs into the key after it.
  await hail.press(`ve2${ENTER}${ESC}r`, "got /d2");
  await hail.press("v", /stage +d2 +edited/);
  await hail.press(`qpj${ENTER}`, /^ prod /m);
  await hail.see(/got \/d2.*sent with dev/s);
  expect(await hail.press("r", "got /p")).not.toContain("sent with");
  await hail.press(`pdev${ENTER}`, /^ dev /m);
  await hail.press("v", /stage +d2/);
  await hail.press("x", /stage +d +profile dev/);
});

test("i turns asking on and off, and Esc in the question sends nothing", async () => {
  using server = await echo();
  const variables = '[variables]\nid = { value = "7", interactive = true }\n';
  using hail = await tui(project({ "api.toml": variables + request("One", `${server.url}/{{id}}`) }));
  await hail.press("r", "Enter alone gives 7");
  await hail.escape("Value needed");
  await hail.see("Cancelled");
  expect(server.seen).toHaveLength(0);
  await hail.press("r", "Value needed");
  await hail.press(`42${ENTER}`, "got /42");
  await hail.press("v", "[interactive]");
  hail.type("i");
  await hail.gone("[interactive]");
  await hail.press("qr", "got /7");
  await hail.press("v", "SOURCE");
  await hail.see(/id +7/);
  await hail.press("i", "[interactive]");
  await hail.press("qr", "Value needed");
});

test("l lists a variable's options, s sets one and L sets one by alias", async () => {
  using server = await echo();
  const variables = '[variables]\nzone = { options = ["north", "south", "east"], aliases = { e = 2 } }\n';
  using hail = await tui(project({ "api.toml": variables + request("One", `${server.url}/{{zone}}`) }));
  await hail.press("v", "[3 options]");
  await hail.press("l", /● 0 north.*1 south.*2 east +e/s);
  await hail.press(`qssouth${ENTER}`, /zone +south/);
  await hail.press(`Lx${ENTER}`, 'no alias "x"');
  await hail.press(`Le${ENTER}`, /zone +east/);
  await hail.press("qr", "got /east");
});

test("a secret is hidden while it is typed, and a missing variable is asked for", async () => {
  using server = await recorder();
  using hail = await tui(
    project({ "api.toml": request("One", server.url, 'headers = { X-Pin = "{{password}}" }') }),
  );
  await hail.press("r", "Value needed");
  await hail.press("hunter2", "•••••••");
  await hail.press(`${ENTER}[[`, "X-Pin: ****");
  await hail.see("200 OK");
  expect(server.last.header("x-pin")).toBe("hunter2");
  expect(hail.raw()).not.toContain("hunter2");
});

test("trust and confirmation are asked before anything runs or is sent", async () => {
  using server = await echo();
  const variables = '[variables]\nwho = "$(touch ran; echo me)"\n';
  const folder = project({
    "api.toml": variables + request("Risky", `${server.url}/{{who}}`, "confirm = true"),
  });
  using hail = await tui(folder);
  await hail.press("r", /Trust .*touch ran; echo me/s);
  await hail.press(ENTER, "it wants to:");
  expect(await Bun.file(folder.path("ran")).exists()).toBe(false);
  await hail.press("r", "to do this?");
  await hail.press("y", 'Send "Risky"?');
  expect(server.seen).toHaveLength(0);
  await hail.press("y", "got /me");
});

test.each(["token", "accessToken"])(
  "a login's %s is saved as {{token}} for this profile only",
  async (key) => {
    using server = await recorder(({ target }) => ({
      status: target === "/bad" ? 401 : 200,
      json: { [key]: `from${target}` },
    }));
    const me = request("Me", `${server.url}/me`, 'auth = { type = "bearer", token = "{{token}}" }');
    const folder = project({
      "hail.toml": PROFILES,
      "api.toml": request("Login", `${server.url}/login`) + request("Bad", `${server.url}/bad`) + me,
    });
    using hail = await tui(folder);
    await hail.press("r", "Saved the token as {{token}} for dev");
    await hail.press("jr", "from/bad");
    await hail.press("jr", "from/me");
    expect(server.last.header("authorization")).toBe("Bearer from/login");
    await hail.press(`pprod${ENTER}`, "missing: token");
  },
);

test("a plugin's output, notice, question and crash all stay inside the screen", async () => {
  using server = await recorder();
  const folder = project({
    "api.toml": request("One", server.url),
    "noisy.ts": `export default { name: "noisy", async preRequest(request, context) {
      console.log("logged\\n\\x1b[2Jline");
      process.stderr.write("written\\n");
      setTimeout(() => { throw new Error("late crash"); });
      context.notice("Open http://127.0.0.1/login?state=" + "s".repeat(150));
      if ((await context.prompt("Code?")) === "boom") throw new Error("hook crash");
      await new Promise((resolve) => context.signal.addEventListener("abort", resolve));
    } };`,
  });
  using hail = await tui(folder, ["--plugin", "noisy.ts"]);
  await hail.press("r", "Code?");
  await hail.press(ENTER, "Open http://127.0.0.1/login");
  await hail.press("c", "Copied the address");
  expect(await hail.clipboard()).toBe(`http://127.0.0.1/login?state=${"s".repeat(150)}`);
  await hail.press("r", "Code?");
  const screen = await hail.press(`boom${ENTER}`, /noisy.*hook crash/s);
  for (const line of screen.split("\n").slice(0, -1)) expect(line).toMatch(/^[╭│╰].{98}[╮│┃╯]$/);
  const log = await hail.press("!", "Notices");
  for (const text of ["logged", "␛[2Jline", "written", "late crash"]) expect(log).toContain(text);
  hail.type(ctrl("c"));
  expect(await hail.exited()).toBe(0);
});

test("OAuth's device code is shown while it waits", async () => {
  let approved = false;
  using server = await recorder(({ target, header }) => {
    const device = {
      device_code: "d",
      user_code: "WDJB-MJHT",
      verification_uri: `${server.url}/go`,
      expires_in: 60,
      interval: 1,
    };
    if (target === "/device") return { json: device };
    if (target !== "/token") return { body: `accepted ${header("authorization")?.length}` };
    return approved
      ? { json: { access_token: "granted", token_type: "Bearer" } }
      : { status: 400, json: { error: "authorization_pending" } };
  });
  const urls = `deviceUrl = "${server.url}/device", tokenUrl = "${server.url}/token"`;
  const auth = `auth = { type = "oauth2", grant = "device_code", clientId = "app", ${urls} }`;
  using hail = await tui(project({ "api.toml": request("One", server.url, auth) }));
  await hail.press("r", /│.*WDJB-MJHT/);
  approved = true;
  await hail.see("accepted 14");
});
