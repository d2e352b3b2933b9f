import type { Table } from "hail/plugin";
import type { Warn } from "../imported.ts";
import type { Options } from "./options.ts";
import { toTemplate } from "./words.ts";

const VERSIONS: Record<string, string> = { "http1.0": "1.0", http2: "2", "http2-prior-knowledge": "2" };

export function authKey(options: Options, warn: Warn): Table | undefined {
  const [token, user, aws] = ["oauth2-bearer", "user", "aws-sigv4"].map((name) => options.get(name));
  if (token) return { type: "bearer", token: toTemplate(token) };
  if (user === undefined) return undefined;
  if (/^\0\w+\0$/.test(user))
    warn(`${toTemplate(user)} is taken as the user name, and {{PASSWORD}} as the password`);
  // With no colon, curl asks for the password. So does hail, for a variable that has no value.
  const [username = "", password = "{{PASSWORD}}"] = user.split(/:(.*)/s, 2).map((part) => toTemplate(part));
  if (aws === undefined) return { type: options.has("digest") ? "digest" : "basic", username, password };
  const [, , region, service] = toTemplate(aws).split(":");
  return { type: "aws", region, service, accessKeyId: username, secretAccessKey: password };
}

/** The keys for how to reach the server. */
export function connectionKeys(options: Options, warn: Warn): Table {
  const text = (name: string): string | undefined => {
    const value = options.get(name);
    return value && toTemplate(value);
  };
  // A colon after a drive letter, or after a backslash, is part of the file's name.
  const [certFile, password] = text("cert")?.split(/(?<!\\|^[a-z](?=:[\\/])):(.*)/is) ?? [];
  const tls = Object.entries({
    certFile: certFile?.replaceAll("\\:", ":"),
    keyFile: text("key"),
    caFile: text("cacert"),
    passphrase: text("pass") ?? password,
    insecureSkipVerify: options.has("insecure"),
  }).filter(([, value]) => value);
  const resolve = options.all("resolve").flatMap((entry) => {
    const [, host, address] = /^\+?([^:]+:\d+):\[?([^,\]]+)/.exec(toTemplate(entry)) ?? [];
    return host ? [[host, address]] : [];
  });

  const socks = text("socks5-hostname") ?? text("socks5");
  let proxy = socks ? `socks5://${socks}` : text("proxy");
  if (proxy && !/^\{\{|:\/\//.test(proxy)) proxy = `http://${proxy}`;
  if (options.has("proxy-user")) proxy = proxy?.replace("://", () => `://${text("proxy-user")}@`);
  if (options.has("noproxy") && text("noproxy") !== "*")
    warn("curl's --noproxy is left out; hail reads NO_PROXY");
  return {
    timeout: Number(options.get("max-time")) || undefined,
    followRedirects: options.has("location", "location-trusted") ? undefined : false,
    httpVersion: VERSIONS[options.list.findLast(([name]) => name.startsWith("http"))?.[0] ?? ""],
    proxy: proxy === "" || text("noproxy") === "*" ? false : proxy,
    unixSocket: text("unix-socket"),
    resolve: Object.fromEntries(resolve),
    tls: Object.fromEntries(tls),
    streaming: options.has("no-buffer") || undefined,
  };
}
