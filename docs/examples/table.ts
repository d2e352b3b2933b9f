// Shows a JSON list of objects as a table.
//   hail run api.toml --renderer table
import { Content, definePlugin, formatTable, isTable, printable, stringifyJson } from "hail/plugin";

function cell(value: unknown): string {
  const text = typeof value === "string" ? value : value === undefined ? "" : stringifyJson(value);
  // A server's text must not move the cursor or break a row.
  return printable(text).replace(/\s+/g, " ");
}

function tabulate(body: Content): string {
  const rows = body.isJson ? [body.json()].flat() : [];
  if (rows.length === 0 || !rows.every(isTable)) return `${printable(body.text())}\n`;
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row as object)))];
  const cells = rows.map((row) => columns.map((column) => cell(Reflect.get(row as object, column))));
  return formatTable([columns.map(cell), ...cells]);
}

export default definePlugin({
  name: "table",
  apiVersion: 1,
  renderer: {
    name: "table",
    async render(app) {
      // Chunks are what is to be shown, so filters and queries have been applied to them.
      const chunks: Uint8Array[] = [];
      for await (const event of app.events) {
        if (event.type === "chunk" && event.exchange.requested) chunks.push(event.bytes);
        if (event.type === "result" && event.exchange.requested && chunks.length > 0)
          app.write(tabulate(new Content(Buffer.concat(chunks.splice(0)))));
      }
    },
  },
});
