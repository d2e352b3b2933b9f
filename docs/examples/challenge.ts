// Answers `401` with `WWW-Authenticate: Challenge nonce="…"` by signing the nonce and sending again.
//   auth = { type = "challenge", secret = "{{API_SECRET}}" }
import { createHmac } from "node:crypto";
import { definePlugin, readAuth } from "hail/plugin";

export default definePlugin({
  name: "challenge",
  apiVersion: 1,
  auth: {
    async challenge(request, send, options, context) {
      const { secret } = readAuth(options, context, { secret: "required" });
      const response = await send(request);
      const nonce = /\bChallenge nonce="([^"]+)"/i.exec(response.headers.get("WWW-Authenticate") ?? "")?.[1];
      if (response.status !== 401 || !nonce) return response;

      context.log(`answering the nonce ${nonce}`);
      const proof = createHmac("sha256", secret).update(nonce).digest("hex");
      request.headers.set("Authorization", `Challenge nonce="${nonce}", proof="${proof}"`);
      // Once only: a second 401 means that the secret is wrong.
      return send(request);
    },
  },
});
