// Signs the time, the request line and the body with a shared secret.
//   auth = { type = "hmac", keyId = "shop", secret = "{{API_SECRET}}" }
import { createHmac } from "node:crypto";
import { definePlugin, readAuth } from "hail/plugin";

export default definePlugin({
  name: "hmac",
  apiVersion: 1,
  auth: {
    async hmac(request, send, options, context) {
      const { keyId, secret } = readAuth(options, context, { keyId: "required", secret: "required" });
      const time = String(Math.floor(Date.now() / 1000));
      const mac = createHmac("sha256", secret).update(`${time}\n${request.method} ${request.target}\n`);
      for await (const chunk of request.stream()) mac.update(chunk);
      request.headers.set("X-Timestamp", time);
      request.headers.set("Authorization", `HMAC ${keyId}:${mac.digest("hex")}`);
      return send(request);
    },
  },
});
