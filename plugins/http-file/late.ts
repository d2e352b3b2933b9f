import type { Context, Request } from "hail/plugin";
import { splitLogin } from "./authorization.ts";
import { readGraphql } from "./body.ts";
import { splitLines } from "./lines.ts";

/** The key under which a request lists what can be settled only once its variables are filled in. */
export const LATE = "x-http-file";

export interface Late {
  /** The URL starts with a variable, whose value may have no scheme. */
  scheme?: "ws" | "grpc";
  /** `Authorization: Basic {{login}}`, where the value may or may not be encoded already. */
  basic?: boolean;
  /** The GraphQL operation is in a file. */
  graphql?: boolean;
}

export async function settle(request: Request, context: Context): Promise<void> {
  const late: Late = context.spec.written[LATE] ?? {};
  if (late.scheme && /^https?:$/.test(request.url.protocol)) {
    request.url = new URL(request.url.href.replace("http", late.scheme));
  }
  const [, credentials = ""] = /^basic\s+(.*)/is.exec(request.headers.get("Authorization") ?? "") ?? [];
  const login = late.basic && splitLogin(credentials);
  if (login) {
    const encoded = Buffer.from(`${login.username}:${login.password}`).toString("base64");
    context.secret(login.password);
    context.secret(encoded);
    request.headers.set("Authorization", `Basic ${encoded}`);
  }
  if (late.graphql) {
    const { query, variables } = readGraphql(splitLines(new TextDecoder().decode(await request.bytes())));
    request.body = `{"query":${JSON.stringify(query)}${variables ? `,"variables":${variables}` : ""}}`;
    request.headers.set("Content-Type", "application/json");
  }
}
