import { chmodSync } from "node:fs";
import { OAuth2Server } from "oauth2-mock-server";
import type { Project } from "./hail.ts";

const keys = new OAuth2Server().issuer.keys;
const key = await keys.generate("ES256");

type Answer = { statusCode: number; body: Record<string, unknown> };

/** oauth2-mock-server on loopback, with what it was asked. Its tokens are `token-1`, `token-2` and so on. */
export async function provider(change: (answer: Answer, form: Record<string, string>) => void = () => {}) {
  const server = new OAuth2Server();
  await server.issuer.keys.add(key);
  await server.start(0, "127.0.0.1");
  const url = `http://127.0.0.1:${server.address().port}`;
  server.issuer.url = url;
  const asked: Record<string, string>[] = [];
  server.service.on("beforeResponse", (answer, request) => {
    asked.push({ ...request.body, authorization: request.headers.authorization });
    answer.body.access_token = `token-${asked.length}`;
    change(answer, request.body);
  });
  return {
    url,
    asked,
    service: server.service,
    grants: () => asked.map((form) => form.grant_type),
    [Symbol.asyncDispose]: () => server.stop(),
  };
}

/** A `BROWSER` that follows the login page's redirects and keeps the last page in `page.txt`. */
export function browser(work: Project) {
  const visit = `await Bun.write(${JSON.stringify(work.path("page.txt"))}, await (await fetch(process.argv[2])).text());`;
  work.write("my browser.js", `#!${process.execPath}\n${visit}`);
  chmodSync(work.path("my browser.js"), 0o755);
  return { BROWSER: work.path("my browser.js") };
}

/** A request file's text, with an `oauth2` table of these keys. */
export function withOauth(url: string, keys: Record<string, unknown>) {
  const lines = Object.entries({ type: "oauth2", ...keys }).map(
    ([name, value]) => `${name} = ${JSON.stringify(value)}`,
  );
  return `[[requests]]\nurl = "${url}"\n[requests.auth]\n${lines.join("\n")}\n`;
}
