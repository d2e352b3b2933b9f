import { type Context, RequestError, type Table } from "hail/plugin";
import type { Client, Grant } from "./client.ts";
import { type LocatedClient, locate } from "./discovery.ts";
import { post, Refusal } from "./endpoint.ts";
import type { Token } from "./tokens.ts";

type Flow = (client: LocatedClient, context: Context) => Promise<Table>;

const direct: Flow = (client, context) => {
  const { grant, scope, audience, username, password = "" } = client;
  const owner = grant === "password" ? { username, password } : {};
  return post(client.tokenUrl, { grant_type: grant, ...owner, scope, audience }, client, context);
};

const FLOWS: Record<Grant, Flow> = {
  client_credentials: direct,
  password: direct,
  authorization_code: async (...args) => (await import("./code-flow.ts")).codeFlow(...args),
  device_code: async (...args) => (await import("./device-flow.ts")).deviceFlow(...args),
};

/** Gets a new token: with the refresh token while the server honours it, else by the client's grant. */
export async function fetchToken(
  given: Client,
  refresh: string | undefined,
  context: Context,
): Promise<Token> {
  const client = await locate(given, context);
  if (refresh) {
    try {
      const fields = { grant_type: "refresh_token", refresh_token: refresh };
      const token = tokenIn(await post(client.tokenUrl, fields, client, context), client);
      return { ...token, refresh: token.refresh ?? refresh };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      context.log(`the refresh token was refused (${error.code}), so the grant starts again`);
    }
  }
  return tokenIn(await FLOWS[client.grant](client, context), client);
}

function tokenIn(answer: Table, { tokenUrl }: LocatedClient): Token {
  const { access_token: access, refresh_token: refresh, expires_in: seconds } = answer;
  if (typeof access !== "string" || !/^[^\x00-\x1f]+$/.test(access)) {
    throw new RequestError(`oauth2: ${tokenUrl} answered with no usable access_token`, {
      hint: `its answer has: ${Object.keys(answer).join(", ") || "no fields"}`,
    });
  }
  const lifetime = Number.parseFloat(String(seconds)) * 1000;
  return {
    access,
    refresh: typeof refresh === "string" && refresh ? refresh : undefined,
    issuedAt: Date.now(),
    lifetime: Number.isFinite(lifetime) ? lifetime : undefined,
  };
}
