import { Content, definePlugin, messageOf, RequestError } from "hail/plugin";
import { runCommand } from "./run-command.ts";

export default definePlugin({
  name: "shell",

  /** The core has checked trust before it passes a `command`. */
  async variableSource(name, context) {
    if (!context.command || context.preview) return undefined;
    try {
      const { root: folder, signal, settings } = context;
      const output = await runCommand(context.command, { folder, signal, seconds: settings.commandTimeout });
      return Buffer.from(output)
        .toString()
        .replace(/\r?\n$/, "");
    } catch (error) {
      context.signal.throwIfAborted();
      context.warn(`${name} ${messageOf(error)}; its value is empty`);
      return "";
    }
  },

  queries: {
    shell: {
      compile: ({ pieces, text }) => ({
        async run(input, context) {
          try {
            const options = {
              folder: context?.root,
              signal: context?.signal,
              seconds: context?.settings.commandTimeout,
            };
            return new Content(await runCommand(pieces, { ...options, input: input.bytes }));
          } catch (error) {
            throw new RequestError(`$(${text}) ${messageOf(error)}`);
          }
        },
      }),
    },
  },
});
