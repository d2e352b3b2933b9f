import { type Context, RequestError, type Table } from "hail/plugin";
import { type Client, ENDPOINTS, type Endpoint, isWebUrl } from "./client.ts";
import { exchange } from "./endpoint.ts";

const FIELDS: Record<Endpoint, string> = {
  tokenUrl: "token_endpoint",
  authUrl: "authorization_endpoint",
  deviceUrl: "device_authorization_endpoint",
};
const WELL_KNOWN = /\/\.well-known\/(openid-configuration|oauth-authorization-server)/;

/** A client that has every endpoint that its grant needs. */
export type LocatedClient = Client & Record<Endpoint, string>;

/** Fills in the endpoints that were not written, from the issuer's metadata. */
export async function locate(client: Client, context: Context): Promise<LocatedClient> {
  const { issuer } = client;
  const wanted = ENDPOINTS[client.grant].filter((key) => client[key] === undefined);
  const located = { ...client } as LocatedClient;
  if (!issuer || wanted.length === 0) return located;
  const metadata = await fetchMetadata(issuer, context);
  for (const key of wanted) {
    const url = metadata[FIELDS[key]];
    const hint = `add ${key} = "…" to the auth table`;
    if (!isWebUrl(url)) throw new RequestError(`oauth2: ${issuer} lists no usable ${FIELDS[key]}`, { hint });
    if (/^https:/i.test(issuer) && !/^https:/i.test(url))
      throw new RequestError(`oauth2: ${issuer} lists ${url}, which is not encrypted`, { hint });
    located[key] = url;
  }
  const methods = [metadata.token_endpoint_auth_methods_supported].flat();
  if (methods.includes("client_secret_post") && !methods.includes("client_secret_basic"))
    located.clientAuth ??= "body";
  return located;
}

/** OpenID Connect puts its well-known path after the issuer's, and RFC 8414 before it. */
async function fetchMetadata(issuer: string, context: Context): Promise<Table> {
  const { origin, pathname } = new URL(issuer);
  const path = pathname.replace(/\/+$/, "");
  const places = WELL_KNOWN.test(path)
    ? [issuer]
    : [
        `${origin}${path}/.well-known/openid-configuration`,
        `${origin}/.well-known/oauth-authorization-server${path}`,
      ];
  const tried: string[] = [];
  for (const url of places) {
    const { status, answer } = await exchange(context, url);
    if (status !== 200 || typeof answer?.issuer !== "string") {
      tried.push(`${url} answered ${status}${status === 200 ? " with something else" : ""}`);
      continue;
    }
    // Only a warning: multi-tenant servers, and those behind a proxy, go by another name.
    if (answer.issuer.replace(/\/+$/, "") !== origin + path.replace(WELL_KNOWN, ""))
      context.warn(`oauth2: the issuer ${issuer} calls itself ${answer.issuer}`);
    return answer;
  }
  throw new RequestError(`oauth2: found no metadata for the issuer ${issuer}`, {
    position: context.spec.locate("auth", "issuer"),
    hint: [...tried, "check issuer, or give tokenUrl"].join("\n"),
  });
}
