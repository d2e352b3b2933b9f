import { type Context, definePlugin, type Table, UsageError } from "hail/plugin";

function required(options: Table, key: string, context: Context): string {
  if (options[key] !== undefined && options[key] !== "") return String(options[key]);
  throw new UsageError(`${options.type} auth needs "${key}"`, {
    position: context.spec.locate("auth"),
    hint: `add ${key} = "…" to the auth table, or give its variable a value`,
  });
}

export default definePlugin({
  name: "auth",
  auth: {
    bearer(request, send, options, context) {
      request.headers.set("Authorization", `Bearer ${required(options, "token", context)}`);
      return send(request);
    },
    basic(request, send, options, context) {
      // Some APIs take a token as the password, with an empty user name.
      const username = options.username === "" ? "" : required(options, "username", context);
      const login = Buffer.from(`${username}:${options.password ?? ""}`).toString("base64");
      request.headers.set("Authorization", `Basic ${login}`);
      return send(request);
    },
  },
});
