import { escapeTemplate, type Pair, type Table } from "hail/plugin";
import type { Warn } from "../imported.ts";
import { listOf, tableOf, tablesOf, textOf } from "../source.ts";
import type { Follow } from "./references.ts";

/** OAuth flows by their names in OpenAPI 3 and Swagger 2, the one that needs the least of the user first. */
const GRANTS = {
  clientCredentials: "client_credentials",
  application: "client_credentials",
  authorizationCode: "authorization_code",
  accessCode: "authorization_code",
  password: "password",
};
const LOGIN = { username: "{{API_USER}}", password: "{{API_PASSWORD}}" };

export interface Security {
  auth?: Table;
  headers: Pair[];
  params: Pair[];
}

/** The auth for the first alternative of `requirements` that hail supports. Credentials are variables. */
export function readSecurity(requirements: unknown, schemes: Table, follow: Follow, warn: Warn): Security {
  const keyNames = Object.keys(schemes).filter((name) => follow(schemes[name]).type === "apiKey");
  const alternatives = tablesOf([requirements].flat()).map((requirement) =>
    Object.entries(requirement).map(([name, scopes]) => {
      const variable = keyNames.length > 1 ? `API_KEY_${name.replace(/\W+/g, "_").toUpperCase()}` : "API_KEY";
      return { name, auth: authOf(follow(schemes[name]), `{{${variable}}}`, listOf(scopes).join(" ")) };
    }),
  );
  const usable = alternatives.find((all) => all.length > 0 && all.every(({ auth }) => auth));
  const security: Security = { headers: [], params: [] };
  // A request has one auth, and any key that is needed besides is a plain header or parameter.
  const chosen = (usable ?? alternatives[0] ?? []).toSorted(
    (a, b) => Number(a.auth?.type === "apiKey") - Number(b.auth?.type === "apiKey"),
  );
  for (const { name, auth } of chosen) {
    if (auth?.in === "cookie") security.headers.push(["Cookie", `${auth.name}=${auth.value}`]);
    else if (auth && !security.auth) security.auth = auth;
    else if (auth?.type === "apiKey")
      security[auth.in ? "params" : "headers"].push([String(auth.name), String(auth.value)]);
    else warn(`the security scheme "${name}" is left out`);
  }
  return security;
}

function authOf(scheme: Table, key: string, scopes: string): Table | undefined {
  const text = (value: unknown): string | undefined => escapeTemplate(textOf(value)) || undefined;
  const type = textOf(scheme.type === "http" ? scheme.scheme : scheme.type).toLowerCase();
  const client = { clientId: "{{CLIENT_ID}}", clientSecret: "{{CLIENT_SECRET}}", scope: text(scopes) };
  if (type === "bearer") return { type, token: "{{TOKEN}}" };
  if (type === "basic" || type === "digest") return { type, ...LOGIN };
  if (type === "apikey")
    return {
      type: "apiKey",
      name: text(scheme.name),
      value: key,
      in: scheme.in === "header" ? undefined : text(scheme.in),
    };
  if (type === "openidconnect") {
    const issuer = text(scheme.openIdConnectUrl)?.replace(/\/\.well-known\/.*/, "");
    return { type: "oauth2", grant: "authorization_code", issuer, ...client };
  }
  if (type !== "oauth2") return undefined;
  const flows = scheme.flow ? { [textOf(scheme.flow)]: scheme } : tableOf(scheme.flows);
  const [flow = "", grant] = Object.entries(GRANTS).find(([name]) => tableOf(flows[name]).tokenUrl) ?? [];
  // The implicit flow has no token endpoint, so the user brings the token.
  if (!grant) return { type: "bearer", token: "{{ACCESS_TOKEN}}" };
  const url = (name: string): string | undefined =>
    text(tableOf(flows[flow])[name])?.replace(/^\//, "{{BASE_URL}}/");
  const authUrl = grant === "authorization_code" ? url("authorizationUrl") : undefined;
  return { type, grant, tokenUrl: url("tokenUrl"), authUrl, ...client, ...(grant === "password" && LOGIN) };
}
