import { existsSync } from "node:fs";
import {
  type App,
  displayPath,
  escapeTemplate,
  type HistoryRecord,
  type Pair,
  type RequestSpec,
  UsageError,
} from "hail/plugin";

const MASK = "****";
const KEPT_BYTES = 5 * 2 ** 20;
/** hail works these out again, and the jar supplies its cookies. */
const DERIVED_HEADERS = /^(host|content-length|transfer-encoding|cookie)$/i;
const SAFE_METHODS = /^(GET|HEAD|OPTIONS)$/;

type RunAgain = { profile: string | undefined; variables: Record<string, string> };

/** History is masked, so a run is made again from its file, and only what flags added comes from the record. */
export async function replayRun(record: HistoryRecord, current: App): Promise<number> {
  const { file, given } = record;
  if (file && !existsSync(file)) refuse(record, `${displayPath(file)} no longer exists`);
  const app = file ? await current.open(file) : current;
  const profile = app.flags.get("profile") ?? record.profile;
  if (file && !app.flags.has("profile") && profile && !app.profiles.includes(profile))
    refuse(record, `its profile "${profile}" no longer exists`, "choose another with -p");
  if (!file)
    return app.render([withRecorded(typedRequest(record, app), record, typedHeaders(record), true, app)]);

  const passed = app.flags.all("env").map((pair) => pair.split("=")[0]);
  const values = Object.entries(given?.variables ?? {}).filter(([name]) => !passed.includes(name));
  const again: RunAgain = {
    profile,
    variables: Object.fromEntries(values.flatMap(([name, value]) => (value === null ? [] : [[name, value]]))),
  };
  const lost = values.filter(([, value]) => value === null).map(([name]) => `-e ${name}=…`);
  if (lost.length > 0)
    await app.report(
      {
        message: `history does not keep all that run ${record.id} was given`,
        hint: `pass ${lost.join(" ")} again if it is needed`,
      },
      "warning",
    );
  const spec = withRecorded(
    await requestInFile(record, file, app),
    record,
    given?.headers ?? [],
    given?.body ?? false,
    app,
  );
  await confirmTarget(record, spec, again, app);
  return app.render([spec], again);
}

function refuse(
  { id }: HistoryRecord,
  reason: string,
  hint = `see what it sent with hail history show ${id}`,
): never {
  throw new UsageError(`run ${id} cannot be replayed: ${reason}`, { hint });
}

/** Whether a text could be the one that was masked into `kept`. */
function fits(kept: string, text: string): boolean {
  return new RegExp(`^${kept.split(MASK).map(RegExp.escape).join(".*")}$`, "s").test(text);
}

async function requestInFile(record: HistoryRecord, file: string, app: App): Promise<RequestSpec> {
  const [spec, twin] = (await app.select(file)).filter(({ name }) => fits(record.name, name));
  if (!spec) refuse(record, `${displayPath(file)} no longer has a request named "${record.name}"`);
  if (twin)
    refuse(
      record,
      `${displayPath(file)} has several requests named "${record.name}"`,
      "give each a name of its own",
    );
  return spec;
}

function typedRequest(record: HistoryRecord, app: App): RequestSpec {
  if (record.url.includes(MASK))
    refuse(record, "it is in no file, and its URL holds a secret, which history does not keep");
  return app.createRequest({ method: record.method, url: escapeTemplate(record.url) });
}

function typedHeaders({ request, given }: HistoryRecord): string[] {
  return [
    ...request.headers.map(([name]) => name).filter((name) => !DERIVED_HEADERS.test(name)),
    ...(given?.headers ?? []),
  ];
}

/** Takes these headers, and perhaps the body, from the record, unless flags give them anew. */
function withRecorded(
  spec: RequestSpec,
  record: HistoryRecord,
  names: string[],
  withBody: boolean,
  { flags }: App,
): RequestSpec {
  const fold = (header: string): string => header.split(":")[0]?.trim().toLowerCase() ?? "";
  const { body, headers: sent } = record.request;
  const takesBody = withBody && body.bytes.length > 0 && !flags.has("body");
  const wanted = new Set([...names, ...(takesBody ? ["content-type"] : [])].map(fold));
  for (const header of flags.all("header")) wanted.delete(fold(header));
  const taken = sent.filter(([name]) => wanted.has(fold(name)));
  const [masked] = taken.find(([, value]) => value.includes(MASK)) ?? [];
  if (masked)
    refuse(
      record,
      `its ${masked} header holds a secret, which history does not keep`,
      `pass it again with -H '${masked}: …'`,
    );
  const text = body.text();
  if (
    takesBody &&
    (text.includes(MASK) || /^<\d+ bytes of .*>$/s.test(text) || body.bytes.length >= KEPT_BYTES)
  )
    refuse(
      record,
      "history does not keep a body's secrets, or a body that is a file or very long",
      "pass it again with -b",
    );
  const headers = [
    ...(spec.headers ?? []).filter(([name]) => !wanted.has(fold(name))),
    ...taken.map(([name, value]): Pair => [name, escapeTemplate(value)]),
  ];
  return {
    ...spec,
    headers,
    ...(takesBody && { method: record.method, body: { kind: "text", text: escapeTemplate(text) } }),
  };
}

/** The file or its variables may have changed since, and a replayed DELETE must not hit something else unasked. */
async function confirmTarget(
  record: HistoryRecord,
  spec: RequestSpec,
  again: RunAgain,
  app: App,
): Promise<void> {
  const { request } = await app.preview(spec, again);
  if (!request) return;
  const [then, now] = [`${record.method} ${record.url}`, `${request.method} ${request.href}`];
  // Auth may add a parameter, and a placeholder has no value until the request runs.
  const open = now.replace(/\{\{.*?\}\}|%7B%7B.*?%7D%7D/g, MASK);
  if (
    fits(then, now) ||
    fits(open, then) ||
    fits(`${open}${now.includes("?") ? "&" : "?"}${MASK}=****`, then.includes(MASK) ? then : "")
  )
    return;
  const details = [`then: ${then}`, `now:  ${app.secrets.mask(now)}`];
  const message = `the request is not what it was in run ${record.id}`;
  if (SAFE_METHODS.test(request.method) || app.flags.has("yes"))
    return app.report({ message, hint: details.join("\n") }, "warning");
  if ((await app.prompt?.({ kind: "confirm", message: `Send it, though ${message}?`, details })) !== "yes")
    throw new UsageError(`${message}, so it was not sent`, {
      hint: [...details, "pass -y to send it as it is now"].join("\n"),
    });
}
