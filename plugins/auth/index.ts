import { definePlugin, Request, readAuth } from "hail/plugin";

/** Works on the text of the query, because `URLSearchParams` would re-encode what the user wrote. */
function withParameter(request: Request, name: string, value: string): Request {
  const [path, query = ""] = request.target.split(/\?(.*)/s);
  const others = query ? query.split("&").filter((pair) => !new URLSearchParams(pair).has(name)) : [];
  const added = [name, value].map((text) => encodeURIComponent(text.toWellFormed())).join("=");
  const search = `?${[...others, added].join("&")}`;
  const url = Object.assign(new URL(request.url.href), { search });
  const { method, headers, body, connection } = request;
  return new Request({ method, url, headers, body, connection, target: path + search });
}

export default definePlugin({
  name: "auth",
  auth: {
    bearer(request, send, options, context) {
      const { token } = readAuth(options, context, { token: "required" });
      request.headers.set("Authorization", `Bearer ${token}`);
      return send(request);
    },
    basic(request, send, options, context) {
      const { username = "", password = "" } = readAuth(options, context, {
        // Some APIs take a token as the password, with an empty user name.
        username: options.username === "" ? "optional" : "required",
        password: "optional",
      });
      const login = Buffer.from(`${username}:${password}`).toString("base64");
      request.headers.set("Authorization", `Basic ${login}`);
      return send(request);
    },
    apiKey(request, send, options, context) {
      const key = readAuth(options, context, {
        name: "required",
        value: "required",
        in: ["header", "query"],
      });
      if (key.in === "query") return send(withParameter(request, key.name, key.value));
      request.headers.set(key.name, key.value);
      return send(request);
    },
  },
});
