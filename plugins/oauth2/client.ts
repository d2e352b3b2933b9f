import { type AuthOptions, type Context, readAuth, type Table, UsageError } from "hail/plugin";

const KEYS = {
  grant: ["client_credentials", "password", "authorization_code", "device_code"],
  issuer: "optional",
  tokenUrl: "optional",
  authUrl: "optional",
  deviceUrl: "optional",
  clientId: "optional",
  clientSecret: "optional",
  clientAuth: ["basic", "body"],
  username: "optional",
  password: "optional",
  scope: "optional",
  audience: "optional",
  redirectUrl: "optional",
  loginTimeout: "optional",
  tokenVariable: "optional",
} as const;

export type Grant = (typeof KEYS.grant)[number];
export type Endpoint = "tokenUrl" | "authUrl" | "deviceUrl";

/** An `oauth2` table, checked. */
export interface Client extends Omit<AuthOptions<typeof KEYS>, "loginTimeout"> {
  grant: Grant;
  /** Seconds that a person has to log in. */
  loginTimeout: number;
}

export const ENDPOINTS: Record<Grant, Endpoint[]> = {
  client_credentials: ["tokenUrl"],
  password: ["tokenUrl"],
  authorization_code: ["authUrl", "tokenUrl"],
  device_code: ["deviceUrl", "tokenUrl"],
};

const LOGIN_SECONDS = { attended: 600, unattended: 120 };

export function isWebUrl(text: unknown): text is string {
  return typeof text === "string" && /^https?:$/.test(URL.parse(text)?.protocol ?? "");
}

export function optionError(context: Context, key: string, problem: string, hint: string): UsageError {
  return new UsageError(`oauth2 auth ${problem}`, { position: context.spec.locate("auth", key), hint });
}

export function readClient(options: Table, context: Context): Client {
  const given = readAuth(options, context, KEYS);
  const grant = given.grant ?? impliedGrant(given);
  for (const key of ["issuer", "tokenUrl", "authUrl", "deviceUrl", "redirectUrl"] as const) {
    if (given[key] !== undefined && !isWebUrl(given[key]))
      throw optionError(context, key, `has a bad ${key}: "${given[key]}"`, "it must be an http or https URL");
  }
  // An authUrl that was copied whole from a provider's console says these itself.
  const copied = URL.parse(given.authUrl ?? "")?.searchParams;
  given.clientId ??= copied?.get("client_id") ?? undefined;
  given.redirectUrl ??= copied?.get("redirect_uri") ?? undefined;
  given.scope ??= copied?.get("scope") ?? undefined;

  const endpoints = given.issuer ? [] : ENDPOINTS[grant];
  for (const key of [...endpoints, grant === "password" ? "username" : "clientId"] as const) {
    if (given[key] !== undefined) continue;
    const hint = `add ${key} = "…" to the auth table${key.endsWith("Url") ? ", or an issuer to discover it from" : ""}`;
    throw optionError(context, key, `needs "${key}" for the ${grant} grant`, hint);
  }
  const loginTimeout = Number(
    given.loginTimeout ?? LOGIN_SECONDS[context.interactive ? "attended" : "unattended"],
  );
  if (!(loginTimeout > 0 && loginTimeout <= 86_400)) {
    const hint = "it must be a number of seconds, over 0 and up to a day";
    throw optionError(context, "loginTimeout", `has a bad loginTimeout: "${given.loginTimeout}"`, hint);
  }
  return { ...given, grant, loginTimeout };
}

function impliedGrant({ username, authUrl, deviceUrl }: AuthOptions<typeof KEYS>): Grant {
  if (authUrl) return "authorization_code";
  if (deviceUrl) return "device_code";
  return username ? "password" : "client_credentials";
}
