import type { Request } from "hail/plugin";
import { canonicalPath, canonicalQuery } from "./canonical.ts";

export interface Signing {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  region: string;
  service: string;
  doubleEncode?: boolean;
}

const ALGORITHM = "AWS4-HMAC-SHA256";
const S3 = /^s3(-object-lambda|-outposts|express)?$/;
/** Headers that a proxy, the cookie jar or the protocol may still change. */
const UNSIGNED =
  /^(authorization|accept(-encoding)?|connection|content-length|cookie|expect|keep-alive|proxy-.*|sec-websocket-.*|te|transfer-encoding|upgrade|user-agent|x-amzn-trace-id)$/;
const NO_HASH = "UNSIGNED-PAYLOAD";
/** What these protocols put on the wire, whatever the request's own method and body are. */
const LIVE = [
  { scheme: /\bwss?:$/, method: "GET", payload: Bun.CryptoHasher.hash("sha256", "", "hex") },
  { scheme: /^grpcs?:$/, method: "POST", payload: NO_HASH },
];

/**
 * Adds the headers of Signature Version 4. A date or payload hash that the request has is kept.
 * The aws4 package is not used: for S3 it signs only the first value of a repeated query key.
 */
export async function sign(request: Request, signing: Signing): Promise<void> {
  const { accessKeyId, secretAccessKey, sessionToken, region, service } = signing;
  const { headers } = request;
  const time = headers.get("X-Amz-Date") ?? new Date().toISOString().replace(/[-:]|\.\d+/g, "");
  const live = LIVE.find(({ scheme }) => scheme.test(request.url.protocol));
  const payload = headers.get("X-Amz-Content-Sha256") ?? live?.payload ?? (await hashPayload(request));
  headers.set("X-Amz-Date", time);
  if (sessionToken) headers.set("X-Amz-Security-Token", sessionToken);
  if (S3.test(service) || service === "aoss" || payload === NO_HASH)
    headers.set("X-Amz-Content-Sha256", payload);

  const present = new Set(["host", ...Array.from(headers, ([name]) => name.toLowerCase())]);
  if (live) for (const name of ["content-type", "grpc-timeout"]) present.delete(name);
  const names = [...present].filter((name) => !UNSIGNED.test(name)).sort();
  const lines = names.map((name) => {
    // WebSocket and gRPC requests get their Host later, from the URL.
    const values = headers.has(name) ? headers.getAll(name) : [request.url.host];
    return `${name}:${values.map((value) => value.trim().replace(/[ \t]+/g, " ")).join(",")}\n`;
  });
  const [path = "/", query = ""] = request.target.split(/\?(.*)/s);
  const canonical = [
    live?.method ?? request.method,
    canonicalPath(path, signing.doubleEncode ?? !S3.test(service)),
    canonicalQuery(query),
    lines.join(""),
    names.join(";"),
    payload,
  ].join("\n");

  const scope = [time.slice(0, 8), region, service, "aws4_request"];
  const text = [ALGORITHM, time, scope.join("/"), Bun.CryptoHasher.hash("sha256", canonical, "hex")].join(
    "\n",
  );
  const signature = [...scope, text].reduce<Buffer>(
    (key, part) => new Bun.CryptoHasher("sha256", key).update(part).digest(),
    Buffer.from(`AWS4${secretAccessKey}`),
  );
  headers.set(
    "Authorization",
    `${ALGORITHM} Credential=${accessKeyId}/${scope.join("/")}, SignedHeaders=${names.join(";")}, Signature=${signature.toString("hex")}`,
  );
}

async function hashPayload(request: Request): Promise<string> {
  const hasher = new Bun.CryptoHasher("sha256");
  for await (const chunk of request.stream()) hasher.update(chunk);
  return hasher.digest("hex");
}
