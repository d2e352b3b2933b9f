import type { Table } from "hail/plugin";
import type { Warn } from "../imported.ts";
import { tableOf, tablesOf, textOf } from "../source.ts";
import { template } from "./text.ts";

type Field = (key: string) => string | undefined;

const GRANTS: Record<string, string> = {
  client_credentials: "client_credentials",
  password_credentials: "password",
  authorization_code: "authorization_code",
  authorization_code_with_pkce: "authorization_code",
};

function login(type: string): (field: Field) => Table {
  return (field) => ({
    type,
    username: field("username") ?? (field("password") ? "" : "{{API_USER}}"),
    password: field("password") ?? (field("username") ? "" : "{{API_PASSWORD}}"),
  });
}

/** A credential that was exported blank becomes a variable to fill in. */
const SCHEMES: Record<string, (field: Field) => Table> = {
  bearer: (field) => ({ type: "bearer", token: field("token") ?? "{{TOKEN}}" }),
  basic: login("basic"),
  digest: login("digest"),
  apikey: (field) => ({
    type: "apiKey",
    name: field("key") ?? "X-API-Key",
    value: field("value") ?? "{{API_KEY}}",
    in: field("in") === "query" ? "query" : undefined,
  }),
  awsv4: (field) => ({
    type: "aws",
    region: field("region") ?? "us-east-1",
    service: field("service") ?? "execute-api",
    accessKeyId: field("accessKey") ?? "{{ACCESS_KEY_ID}}",
    secretAccessKey: field("secretKey") ?? "{{SECRET_ACCESS_KEY}}",
    sessionToken: field("sessionToken"),
  }),
  oauth2(field) {
    const grant = GRANTS[field("grant_type") ?? "authorization_code"];
    const isInteractive = grant === "authorization_code";
    if (!grant || !field("accessTokenUrl") || (isInteractive && !field("authUrl")))
      return { type: "bearer", token: field("accessToken") ?? "{{ACCESS_TOKEN}}" };
    const redirect = field("redirect_uri") ?? "";
    return {
      type: "oauth2",
      grant,
      tokenUrl: field("accessTokenUrl"),
      authUrl: isInteractive ? field("authUrl") : undefined,
      redirectUrl:
        isInteractive && /^http:\/\/(localhost|127\.0\.0\.1)\b/.test(redirect) ? redirect : undefined,
      clientId: field("clientId") ?? "{{CLIENT_ID}}",
      clientSecret: field("clientSecret"),
      ...(grant === "password" && { username: field("username"), password: field("password") }),
      scope: field("scope"),
      clientAuth: field("client_authentication") === "body" ? "body" : undefined,
    };
  },
};

/** The auth in force at an item, given its own `auth` and what it inherits. */
export function readAuth(written: unknown, inherited: Table | undefined, warn: Warn): Table | undefined {
  const auth = tableOf(written);
  const type = textOf(auth.type);
  if (type === "" || type === "inherit") return inherited;
  if (!Object.hasOwn(SCHEMES, type)) {
    if (type !== "noauth") warn(`hail has no ${type} auth, so it is left out`);
    return undefined;
  }
  // Version 2.1 lists the fields, and 2.0 has them in a table.
  const listed = Object.fromEntries(tablesOf(auth[type]).map(({ key, value }) => [key, value]));
  const fields: Table = { ...tableOf(auth[type]), ...listed };
  return SCHEMES[type]?.((key) => template(fields[key]) || undefined);
}
