import { definePlugin } from "hail/plugin";
import { settle } from "./late.ts";
import { parseHttp } from "./parse.ts";
import { parseWs } from "./ws-file.ts";

/** Running a file does not pay for the code that writes one. */
const writer = (): typeof import("./stringify.ts") => require("./stringify.ts");
const editor = (): typeof import("./edit.ts") => require("./edit.ts");

export default definePlugin({
  name: "http-file",
  formats: {
    http: {
      extensions: [".http", ".rest"],
      parse: parseHttp,
      // Dockerfile.http is a common name, and `FROM node:22` would pass for a request line.
      sniff: (text) => !/^(FROM|ARG) /.test(/^[^#\s].*/m.exec(text)?.[0] ?? ""),
      edit: (source, index, changes) => editor().editRequest(source, index, changes),
      append: (source, request) => editor().appendRequest(source, request),
      stringify: (data) => writer().stringifyCollection(data),
    },
    ws: { extensions: [".ws"], parse: parseWs, sniff: (text) => /^[ \t]*WEBSOCKET\s/im.test(text) },
  },
  preRequest: settle,
});
