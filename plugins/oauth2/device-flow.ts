import { type Context, RequestError, type Table } from "hail/plugin";
import { isWebUrl } from "./client.ts";
import type { LocatedClient } from "./discovery.ts";
import { post, Refusal } from "./endpoint.ts";
import { awaitLogin, openBrowser } from "./login.ts";

const GRANT = "urn:ietf:params:oauth:grant-type:device_code";
/** Seconds. The first two are RFC 8628's; the least keeps a server's 0 from becoming a busy loop. */
const INTERVAL = { usual: 5, slowDown: 5, least: 0.1 };
/** A person is halfway through a login, so a poll that gets no proper answer is tried again, more slowly. */
const MAX_OUTAGES = 2;

/** The device authorization grant (RFC 8628): the user types a code elsewhere while hail polls. */
export async function deviceFlow(client: LocatedClient, context: Context): Promise<Table> {
  const { deviceUrl, clientId, scope, audience } = client;
  const offer = await post(deviceUrl, { client_id: clientId, scope, audience }, client, context);
  // Google spells it "verification_url".
  const page = offer.verification_uri ?? offer.verification_url;
  if (!offer.device_code || !offer.user_code || !isWebUrl(page)) {
    throw new RequestError(`oauth2: ${deviceUrl} did not give a device_code, a user_code and a web page`, {
      hint: `its answer has: ${Object.keys(offer).join(", ") || "no fields"}`,
    });
  }
  const direct = isWebUrl(offer.verification_uri_complete) ? offer.verification_uri_complete : page;
  context.notice(`To log in, open ${page} and enter the code ${offer.user_code}`);
  if (context.interactive || process.env.BROWSER) openBrowser(new URL(direct), context);

  const asked = Number(offer.interval ?? INTERVAL.usual);
  let seconds = Math.max(INTERVAL.least, Number.isNaN(asked) ? INTERVAL.usual : asked);
  const fields = { grant_type: GRANT, device_code: String(offer.device_code) };
  const expiry = Date.now() + (Number(offer.expires_in) || Number.POSITIVE_INFINITY) * 1000;
  return awaitLogin(client, context, async (signal) => {
    let outages = 0;
    while (Date.now() < expiry) {
      await Bun.sleep(Math.min(seconds, client.loginTimeout + 1) * 1000);
      signal.throwIfAborted();
      try {
        return await post(client.tokenUrl, fields, client, context);
      } catch (error) {
        if (error instanceof Refusal) {
          if (error.code === "slow_down") seconds += INTERVAL.slowDown;
          else if (error.code !== "authorization_pending") throw error;
        } else if (error instanceof RequestError && ++outages <= MAX_OUTAGES) {
          context.warn({ message: error.message, hint: "hail will ask again" });
          seconds *= 2;
        } else throw error;
      }
    }
    throw new RequestError("oauth2: the code expired before anyone entered it", { hint: "try again" });
  });
}
