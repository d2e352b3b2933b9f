import type { Table } from "hail/plugin";
import type { CurlCommand } from "./curl-command.ts";

type Scheme = (command: CurlCommand, field: (key: string) => string) => void;

const SCHEMES: Record<string, Scheme> = {
  bearer: ({ headers }, field) => headers.set("Authorization", `Bearer ${field("token")}`),
  basic({ headers, options }, field) {
    headers.delete("Authorization");
    options.push(["-u", `${field("username")}:${field("password")}`]);
  },
  digest(command, field) {
    command.options.push(["--digest"]);
    SCHEMES.basic?.(command, field);
  },
  apiKey(command, field) {
    if (field("in").toLowerCase() !== "query") return command.headers.set(field("name"), field("value"));
    const pair = [field("name"), field("value")].map(encodeURIComponent).join("=");
    const [path, query = ""] = command.target.split(/\?(.*)/s);
    const others = query.split("&").filter((each) => each && !new URLSearchParams(each).has(field("name")));
    command.target = `${path}?${[...others, pair].join("&")}`;
  },
  aws({ headers, options, variables, warn }, field) {
    const or = (key: string, name: string): string => field(key) || variables.standIn(name);
    const token = field("sessionToken");
    const scope = ["aws:amz", or("region", "AWS_REGION"), field("service")].filter(Boolean).join(":");
    headers.delete("Authorization");
    if (token) headers.set("X-Amz-Security-Token", token);
    else if (!field("accessKeyId"))
      warn('temporary AWS credentials also need -H "X-Amz-Security-Token: $AWS_SESSION_TOKEN"');
    options.push(
      ["--aws-sigv4", scope],
      ["-u", `${or("accessKeyId", "AWS_ACCESS_KEY_ID")}:${or("secretAccessKey", "AWS_SECRET_ACCESS_KEY")}`],
    );
  },
  oauth2({ headers, variables, warn }) {
    headers.set("Authorization", `Bearer ${variables.standIn("ACCESS_TOKEN")}`);
    warn("curl cannot fetch an OAuth token: set ACCESS_TOKEN to one");
  },
};

/** A `.http` file may give `Basic {{login}}` a user:password, which is encoded when it is sent. */
function passLogin({ headers, options, variables }: CurlCommand): void {
  const [, login = ""] = /^Basic (\w+)$/i.exec(headers.get("Authorization") ?? "") ?? [];
  if (!variables.within(login)[0]?.value?.includes(":")) return;
  headers.delete("Authorization");
  options.push(["-u", login]);
}

/** Adds the flags or headers that do what the auth scheme would. */
export function addAuth(command: CurlCommand, auth: (Table & { type: string }) | undefined): void {
  if (!auth) passLogin(command);
  else if (Object.hasOwn(SCHEMES, auth.type)) SCHEMES[auth.type]?.(command, (key) => String(auth[key] ?? ""));
  else command.warn(`curl has no "${auth.type}" auth, so the command goes without it`);
}
