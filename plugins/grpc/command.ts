import {
  type App,
  didYouMean,
  type Exchange,
  formatTable,
  printable,
  RequestError,
  UsageError,
} from "hail/plugin";
import type { Description, MethodSummary } from "./describe.ts";

const ACTIONS = ["list", "describe"];
const USAGE = "write hail grpc list URL, or hail grpc describe URL [SYMBOL]";

/** `hail grpc list` and `describe`. They run as a request, so headers, TLS, proxies and auth all apply. */
export async function explore([action = "", address, symbol, extra]: string[], app: App): Promise<void> {
  if (action && !ACTIONS.includes(action))
    throw new UsageError(`unknown action "${action}"`, { hint: didYouMean(action, ACTIONS) ?? USAGE });
  if (!address) throw new UsageError("hail grpc needs an action and a server", { hint: USAGE });
  if (extra !== undefined) throw new UsageError(`unexpected argument "${extra}"`, { hint: USAGE });
  const filled = await (await app.preview(app.createRequest({ url: address }))).fill(address);
  if (/^(?!grpcs?:)[\w+.-]+:\/\//i.test(filled))
    throw new UsageError(`"${address}" is not a gRPC URL`, {
      hint: "start it with grpc://, or grpcs:// for TLS",
    });

  const url = filled.includes("://") ? address : `grpc://${address}`;
  const spec = app.createRequest({ url, method: "POST", history: false, "x-grpc": { action, symbol } });
  const typed = (flag: string) =>
    app.flags.all(flag).map((path) => ({ path, folder: process.cwd(), typed: true }));
  if (app.flags.has("proto"))
    Object.assign(spec, { proto: typed("proto"), importPaths: typed("import-path") });
  let exchange: Exchange | undefined;
  for await (const event of app.run([spec])) {
    if (event.type === "error") throw event.error;
    if (event.type === "warning") await app.report(event.warning, "warning");
    if (event.type === "result") exchange = event.exchange;
  }
  if (exchange?.error) throw exchange.error;
  const response = exchange?.response;
  if (response?.status !== 200) {
    const why = `${response?.statusText} ${response?.trailers.get("grpc-message") ?? ""}`.trim();
    throw new RequestError(`the server refused reflection: ${why}`, {
      hint: "send what it needs with -H, or give the schema with --proto",
    });
  }
  const answer = (response.shown ?? (await response.content())).json();
  if (await app.print(answer)) return;
  if (response.shown) return app.write(`${printable(response.shown.text())}\n`);
  app.write(
    printable(
      action === "list"
        ? formatTable((answer as unknown as MethodSummary[]).map((each) => [each.path, each.signature]))
        : (answer as unknown as Description[]).map((each) => `${each.definition}\n`).join("\n"),
    ),
  );
}
