import { definePlugin, readAuth, UsageError } from "hail/plugin";
import { readEndpoint } from "./endpoint.ts";
import { sign } from "./sign.ts";

const KEYS = {
  region: "optional",
  service: "optional",
  accessKeyId: "optional",
  secretAccessKey: "optional",
  sessionToken: "optional",
  doubleEncode: ["true", "false"],
} as const;

export default definePlugin({
  name: "aws",
  auth: {
    async aws(request, send, options, context) {
      const given = readAuth(options, context, KEYS);
      const variable = (name: string): Promise<string | undefined> => context.variables.get(`env.${name}`);
      const missing = (key: string, source?: string): never => {
        throw new UsageError(`aws auth needs "${key}"`, {
          position: context.spec.locate("auth", key),
          hint: `add ${key} = "…" to the auth table${source ? `, or set ${source}` : ""}`,
        });
      };
      // Keys come as a set. Half from the file and half from the environment would match no account.
      const isWritten = given.accessKeyId !== undefined || given.secretAccessKey !== undefined;
      const credential = async (key: "accessKeyId" | "secretAccessKey", name: string): Promise<string> =>
        isWritten ? (given[key] ?? missing(key)) : (await variable(name)) || missing(key, name);
      const endpoint = readEndpoint(request.url.hostname);
      const signing = {
        accessKeyId: await credential("accessKeyId", "AWS_ACCESS_KEY_ID"),
        secretAccessKey: await credential("secretAccessKey", "AWS_SECRET_ACCESS_KEY"),
        sessionToken: given.sessionToken ?? (isWritten ? undefined : await variable("AWS_SESSION_TOKEN")),
        service: given.service ?? endpoint.service ?? missing("service"),
        region:
          given.region ||
          endpoint.region ||
          (await variable("AWS_REGION")) ||
          (await variable("AWS_DEFAULT_REGION")) ||
          missing("region", "AWS_REGION"),
        doubleEncode: given.doubleEncode && given.doubleEncode === "true",
      };
      context.secret(signing.secretAccessKey);
      await sign(request, signing);
      return send(request);
    },
  },
});
