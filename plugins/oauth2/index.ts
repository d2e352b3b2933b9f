import { definePlugin, type Response } from "hail/plugin";
import { readClient } from "./client.ts";
import { type Token, TokenSlot } from "./tokens.ts";

export default definePlugin({
  name: "oauth2",
  auth: {
    async oauth2(request, send, options, context) {
      const client = readClient(options, context);
      const slot = new TokenSlot(client, request.connection.tls?.certFile, context);
      const sendWith = ({ access }: Pick<Token, "access">): Promise<Response> => {
        if (client.tokenVariable && !context.dryRun) context.variables.set(client.tokenVariable, access);
        request.headers.set("Authorization", `Bearer ${access}`);
        return send(request);
      };
      if (context.dryRun) return sendWith(slot.peek() ?? { access: "{{access_token}}" });

      const token = await slot.get();
      const response = await sendWith(token);
      if (response.status !== 401) return response;
      context.log("the token was refused, so a new one is fetched");
      const renewed = await slot.get(token).catch((error) => {
        response.close();
        throw error;
      });
      return sendWith(renewed);
    },
  },
});
