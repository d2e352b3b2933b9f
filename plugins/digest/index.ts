import { definePlugin, type Response, readAuth } from "hail/plugin";
import { answer, type Terms, termsOf } from "./answer.ts";
import { parseChallenges } from "./challenges.ts";

/** The first answer, and two more for a nonce that went stale on the way. */
const MAX_ANSWERS = 3;

/** Servers list their challenges best first. */
function firstTerms(response: Response): Terms | undefined {
  return response.headers.getAll("WWW-Authenticate").flatMap(parseChallenges).map(termsOf).find(Boolean);
}

export default definePlugin({
  name: "digest",
  auth: {
    async digest(request, send, options, context) {
      const login = readAuth(options, context, { username: "required", password: "optional" });
      let response = await send(request);
      for (let answers = 0; response.status === 401 && answers < MAX_ANSWERS; answers++) {
        const terms = firstTerms(response);
        // After an answer, a challenge that is not stale means that the password is wrong.
        if (answers > 0 && terms?.parameters.get("stale")?.toLowerCase() !== "true") break;
        if (!terms) {
          context.warn({
            message: "the server's 401 has no Digest challenge that hail can answer",
            hint: `it offers: ${response.headers.get("WWW-Authenticate") ?? "nothing"}`,
          });
          break;
        }
        const cnonce = crypto.randomUUID().replaceAll("-", "");
        request.headers.set("Authorization", await answer(terms, login, request, cnonce));
        response = await send(request);
      }
      return response;
    },
  },
});
