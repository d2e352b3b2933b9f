import {
  type App,
  Content,
  type Exchange,
  type HistoryRecord,
  MAX_HELD_MB,
  RequestError,
  type RequestSpec,
  UsageError,
} from "hail/plugin";

/** One of the two responses. */
export interface Side {
  label: string;
  id?: number;
  profile: string | undefined;
  url: string;
  status: number;
  size: number;
  body: Content;
  truncated: boolean;
}

export async function findSides(args: string[], app: App): Promise<Side[]> {
  const [first, second] = args;
  const areIds = /^\d+$/.test(first ?? "");
  if (!first || args.length > 2 || (areIds && !/^\d+$/.test(second ?? ""))) {
    throw new UsageError("hail diff needs a request, or two runs", {
      hint: 'write hail diff api.toml "Request name", or hail diff 41 42 with IDs from hail history',
    });
  }
  if (areIds) return args.map((id) => fromHistory(Number(id), app));
  const [spec, other] = await app.select(app.target, second === undefined ? [] : [second]);
  if (!spec || other)
    throw new UsageError(`name one request of ${first}`, { hint: `hail list ${first} shows them` });
  const profiles = app.flags.all("profile");
  if (profiles.length > 2) throw new UsageError("hail diff compares two profiles, and no more");
  if (profiles.length < 2) return lastTwo(spec, profiles[0], app);
  const unknown = profiles.find((profile) => !app.profiles.includes(profile));
  if (unknown !== undefined)
    throw new UsageError(`there is no profile "${unknown}"`, {
      hint: `the profiles: ${app.profiles.join(", ") || "none"}`,
    });
  return Array.fromAsync(profiles, (profile) => runNow(spec, profile, app));
}

function lastTwo({ file, name }: RequestSpec, profile: string | undefined, app: App): Side[] {
  const runs = app.history
    .list({ file, name })
    .filter((run) => run.status !== undefined && (profile === undefined || run.profile === profile));
  if (runs.length >= 2)
    return runs
      .slice(0, 2)
      .toReversed()
      .map(({ id }) => fromHistory(id, app));
  const where = profile === undefined ? "" : ` with the profile ${profile}`;
  throw new UsageError(
    `history has ${runs.length === 0 ? "no" : "only one"} response to "${name}"${where}, and a diff needs two`,
    {
      hint: "run it again, or compare two profiles now with -p A -p B",
    },
  );
}

function fromHistory(id: number, app: App): Side {
  const record: HistoryRecord | undefined = app.history.get(id);
  if (!record)
    throw new UsageError(`there is no run ${id} in history`, {
      hint: "hail history lists those that are kept",
    });
  const { status, profile, url, size, body, truncated } = record;
  if (status === undefined)
    throw new UsageError(`run ${id} got no response: ${record.error ?? record.outcome}`);
  return {
    label: `run ${id}${profile ? ` (${profile})` : ""}`,
    id,
    profile,
    url,
    status,
    size,
    body,
    truncated,
  };
}

/** A bad status or a failed assertion is still a response to compare. */
async function runNow(spec: RequestSpec, profile: string, app: App): Promise<Side> {
  const chunks: Uint8Array[] = [];
  let last: Exchange | undefined;
  for await (const event of app.run([spec], { profile })) {
    if (event.type === "warning") await app.report(event.warning, "warning");
    else if (event.type === "log" && event.level === "notice")
      app.stderr.write(`${app.secrets.mask(event.text)}\n`);
    else if (event.type === "error")
      throw Object.assign(event.error, { message: `${profile}: ${event.error.message}` });
    else if (event.type === "result" && event.exchange.requested) last = event.exchange;
    else if (event.type === "chunk" && event.exchange.requested) {
      chunks.push(event.bytes);
      if (event.exchange.size > MAX_HELD_MB * 2 ** 20)
        throw new RequestError(
          `${profile}: the body is over the limit of ${MAX_HELD_MB} MB for one held in memory`,
        );
    }
  }
  if (!last?.response || !last.body)
    throw new RequestError(`${profile}: ${last?.error?.message ?? "there was no response"}`);
  // The exchange keeps only the start of a body that streamed past.
  const recovered = last.truncated && chunks.length > 0;
  const body = recovered
    ? new Content(Buffer.concat(chunks), last.body.contentType, last.body.origin)
    : last.body;
  const { status, request } = last.response;
  return {
    label: profile,
    profile,
    url: request.href,
    status,
    size: last.size,
    body,
    truncated: last.truncated && !recovered,
  };
}
