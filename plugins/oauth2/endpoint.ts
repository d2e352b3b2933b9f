// The oauth4webapi package is not used. It refuses answers that real servers give (no token_type, a form for
// a body, an ID token from an issuer that was not named), and a client for trying APIs has to take them.
import { type Content, type Context, isTable, type Pair, RequestError, type Table } from "hail/plugin";
import type { Client } from "./client.ts";

export type Fields = Record<string, string | undefined>;

const HINTS = new Map([
  ["invalid_client", 'check clientId and clientSecret; some servers need clientAuth = "body"'],
  ["invalid_scope", "check scope"],
  ["unauthorized_client", "check that the client is allowed this grant"],
  ["unsupported_grant_type", "check grant"],
]);

/** The server understood and said no, which is not the same as being out of reach. */
export class Refusal extends RequestError {
  readonly code: string;

  constructor(from: string, answer: Table) {
    const code = typeof answer.error === "string" ? answer.error : JSON.stringify(answer.error);
    const reason = answer.error_description ? ` (${answer.error_description})` : "";
    super(`oauth2: ${from} refused: ${code}${reason}`, { hint: HINTS.get(code) });
    this.code = code;
  }
}

export function formOf(fields: Fields): URLSearchParams {
  return new URLSearchParams(
    Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined),
  );
}

/** Sends a form as the client, and returns the fields of a successful answer. */
export async function post(url: string, fields: Fields, client: Client, context: Context): Promise<Table> {
  const { clientId, clientSecret, clientAuth } = client;
  const headers: Pair[] = [["Content-Type", "application/x-www-form-urlencoded"]];
  const usesBasic = clientAuth ? clientAuth === "basic" : clientSecret !== undefined;
  if (usesBasic) {
    const login = [clientId, clientSecret].map((part = "") => formOf({ "": part }).toString().slice(1));
    headers.push(["Authorization", `Basic ${btoa(login.join(":"))}`]);
  }
  const identity = usesBasic ? {} : { client_id: clientId, client_secret: clientSecret };
  const body = formOf({ ...fields, ...identity }).toString();
  const { status, answer, content } = await exchange(context, url, { method: "POST", headers, body });
  // Some servers report an error with a status of 200.
  if (answer?.error && status < 500) throw new Refusal(url, answer);
  if (answer && status < 300) return answer;
  const excerpt = content.isBinary ? "" : content.text().replace(/\s+/g, " ").trim().slice(0, 200);
  if (status === 400 || status === 401) throw new Refusal(url, { error: status, error_description: excerpt });
  throw new RequestError(`oauth2: ${url} answered ${status}${status < 300 ? ", but not with JSON" : ""}`, {
    hint: status >= 300 && status < 400 ? "credentials follow no redirect; name the final URL" : excerpt,
  });
}

export async function exchange(
  context: Context,
  url: string,
  init: { method?: string; headers?: Pair[]; body?: string } = {},
): Promise<{ status: number; answer: Table | undefined; content: Content }> {
  try {
    const headers: Pair[] = [...(init.headers ?? []), ["Accept", "application/json"]];
    const response = await context.send({ ...init, url, headers });
    const content = await response.content();
    const answer = fieldsIn(content);
    for (const name of ["access_token", "refresh_token", "id_token", "device_code"])
      if (typeof answer?.[name] === "string") context.secret(answer[name]);
    return { status: response.status, answer, content };
  } catch (cause) {
    if (!(cause instanceof RequestError)) throw cause;
    // Otherwise it would read as if the API itself were out of reach.
    throw new RequestError(`oauth2: asking ${url} failed: ${cause.message}`, { hint: cause.hint, cause });
  }
}

function fieldsIn(content: Content): Table | undefined {
  if (content.isJson) {
    const value = content.json();
    return isTable(value) ? value : undefined;
  }
  const text = content.text().trim();
  return /^\w+=\S*$/.test(text) ? Object.fromEntries(new URLSearchParams(text)) : undefined;
}
