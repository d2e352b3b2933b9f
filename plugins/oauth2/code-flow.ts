import type { Context, Table } from "hail/plugin";
import { listenForCode } from "./callback.ts";
import type { LocatedClient } from "./discovery.ts";
import { formOf, post } from "./endpoint.ts";
import { awaitLogin, openBrowser } from "./login.ts";

function randomText(): string {
  return Buffer.from(crypto.getRandomValues(new Uint8Array(32))).toString("base64url");
}

/** The authorization code grant for a native app (RFC 8252), with PKCE (RFC 7636). */
export async function codeFlow(client: LocatedClient, context: Context): Promise<Table> {
  const [state, verifier] = [randomText(), randomText()];
  await using callback = listenForCode(client.redirectUrl, state, context);
  const url = new URL(client.authUrl);
  const query = formOf({
    response_type: "code",
    client_id: client.clientId,
    redirect_uri: callback.url,
    scope: client.scope,
    audience: client.audience,
    state,
    code_challenge: Bun.CryptoHasher.hash("sha256", verifier, "base64url"),
    code_challenge_method: "S256",
  });
  for (const [name, value] of query) url.searchParams.set(name, value);
  context.notice(`To log in, open ${url.href}`);
  context.notice(`The same, for short: ${callback.shorten(url)}`);
  openBrowser(url, context);

  const code = await awaitLogin(client, context, () => callback.code);
  const fields = {
    grant_type: "authorization_code",
    code,
    redirect_uri: callback.url,
    code_verifier: verifier,
  };
  return post(client.tokenUrl, fields, client, context);
}
